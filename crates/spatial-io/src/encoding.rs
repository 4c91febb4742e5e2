//! Decodes bytes to text, and guesses the encoding where nothing states it.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use spatial_core::internal::check;
use spatial_core::{Remedy, Warning, WarningKind};

use crate::Error;
use crate::charset::{Charset, UTF_8};

/// The number of bytes that an encoding is guessed from.
const SAMPLE: usize = 1 << 16;

/// Finds an encoding by its label on the web, or by its code page as in `1252`, `ANSI 1252` or `88591`.
pub(crate) fn named(label: &str) -> Option<Charset> {
    let label = label.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let by_label =
        |label: &str| Encoding::for_label_no_replacement(label.as_bytes()).map(Charset::Web);
    let number = label.trim_start_matches(|c: char| !c.is_ascii_digit());
    by_label(label).or_else(|| by_label(&label.replace("latin-", "latin"))).or_else(|| match number
        .strip_prefix("8859")
    {
        Some(part) => by_label(&format!("iso-8859-{}", part.trim_start_matches(['-', '_']))),
        None => Charset::of_code_page(number.parse().ok()?),
    })
}

pub(crate) fn chosen(label: Option<&str>) -> Result<Option<Charset>, Error> {
    let expected = "the name of an encoding, such as utf-8, utf-16le, latin1, windows-1250 or gbk";
    let find = |label| named(label).ok_or_else(|| check::invalid("encoding", expected, label));
    Ok(label.map(find).transpose()?)
}

/// The legacy encoding that makes the most sense of some pieces of text, and a warning that says so.
pub(crate) fn guess<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> (Charset, Warning) {
    let (mut detector, mut fed) = (EncodingDetector::new(Iso2022JpDetection::Deny), 0);
    let mut example = None;
    for piece in pieces.filter(|piece| !piece.is_ascii()) {
        example.get_or_insert(piece);
        detector.feed(&piece[..piece.len().min(SAMPLE)], false);
        detector.feed(b"\n", false);
        fed += piece.len();
        if fed > SAMPLE {
            break;
        }
    }
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let text = encoding.decode_without_bom_handling(example.unwrap_or_default()).0;
    let word = text.split([',', ';', '\t', '"']).find(|word| !word.is_ascii()).unwrap_or_default();
    let message = format!(
        "the text is not UTF-8, and was guessed to be {}, as in \"{:.40}\"; if that is wrong, name the encoding",
        encoding.name(),
        word.trim()
    );
    (
        Charset::Web(encoding),
        Warning::new(WarningKind::Assumption, message).with_remedy(Remedy::NameEncoding),
    )
}

/// Detects UTF-16 without a byte-order mark, which shows itself by a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(512)].as_chunks::<2>().0;
    let is_zero = |side: usize| {
        2 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|candidate| is_zero(candidate.0))
        .map(|candidate| candidate.1)
}

/// Decodes text. A byte-order mark decides the encoding, or else the user's label, or else a guess.
pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
    format: &'static str,
    warnings: &mut Vec<Warning>,
) -> Result<Cow<'a, str>, Error> {
    let (chosen, mark) = (chosen(label)?, Encoding::for_bom(bytes));
    let bytes = &bytes[mark.map_or(0, |mark| mark.1)..];
    let known =
        mark.map(|mark| mark.0).or_else(|| unmarked_utf16(bytes)).map(Charset::Web).or(chosen);
    let is_wide = [UTF_16LE, UTF_16BE].iter().any(|&wide| known == Some(Charset::Web(wide)));
    let padding = bytes.iter().rev().take_while(|&&byte| byte == 0 || byte == 0x1a).count();
    let bytes = &bytes[..bytes.len() - if is_wide { 0 } else { padding }];
    if !is_wide && let Some(at) = memchr::memchr(0, bytes) {
        let line = 1 + memchr::memchr_iter(b'\n', &bytes[..at]).count();
        let reason = format!(
            "line {line} holds a zero byte, so the file is binary, in no format that is known here; export it as CSV, GeoPackage or GeoTIFF"
        );
        return Err(Error::Unsupported { reason });
    }
    match (known, known.unwrap_or(UTF_8).decode_strictly(bytes)) {
        (_, Some(text)) => Ok(text),
        (Some(known), None) => Err(Error::Malformed {
            format,
            reason: format!(
                "the text is not {}; save it as UTF-8, or name its encoding",
                known.name()
            ),
            remedy: Some(Remedy::NameEncoding),
        }),
        (None, None) => {
            let (encoding, warning) = guess(bytes.split(|byte| b"\r\n".contains(byte)));
            warnings.push(warning);
            Ok(encoding.decode(bytes))
        }
    }
}

/// Text without the Markdown fence that pasting may leave, and the number of lines cut from its start.
pub(crate) fn unfenced(text: &str) -> (&str, usize) {
    let inside = text.trim_end().strip_suffix("```").filter(|_| text.starts_with("```"));
    inside.and_then(|inside| inside.split_once('\n')).map_or((text, 0), |parts| (parts.1, 1))
}
