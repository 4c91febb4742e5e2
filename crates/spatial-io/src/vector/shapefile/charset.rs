//! Chooses the encoding of a `.dbf` file's text.

use spatial_core::{Remedy, Warning, WarningKind};

use crate::charset::{Charset, UTF_8};
use crate::options::ReadOptions;
use crate::{Error, encoding};

/// The header's language drivers, and their code pages.
const DRIVERS: [(&[u8], u16); 24] = [
    (&[0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b], 437),
    (&[0x6a, 0x86], 737),
    (&[0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37], 850),
    (&[0x1f, 0x22, 0x23, 0x40, 0x64, 0x87], 852),
    (&[0x6b, 0x88], 857),
    (&[0x24], 860),
    (&[0x67], 861),
    (&[0x1c, 0x6c], 863),
    (&[0x08, 0x17, 0x66], 865),
    (&[0x26, 0x65], 866),
    (&[0x50, 0x7c], 874),
    (&[0x13, 0x7b], 932),
    (&[0x4d, 0x7a], 936),
    (&[0x4e, 0x79], 949),
    (&[0x4f, 0x78], 950),
    (&[0xc8], 1250),
    (&[0xc9], 1251),
    (&[0x03, 0x57, 0x58, 0x59], 1252),
    (&[0xcb], 1253),
    (&[0xca], 1254),
    (&[0x7d], 1255),
    (&[0x7e], 1256),
    (&[0xcc], 1257),
    (&[0x04], 10000),
];

/// Chooses the encoding of the text. The user's choice comes first, then the code-page file, then the header,
/// and last a guess.
pub(super) fn choose(
    texts: &[&[u8]],
    page: Option<&[u8]>,
    driver: u8,
    options: &ReadOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Charset, Error> {
    let chosen = encoding::chosen(options.encoding.as_deref())?;
    let fits = |encoding: Charset| {
        texts
            .iter()
            .all(|text| encoding.decode_strictly(whole_characters(text, encoding)).is_some())
    };
    let mut warn = |message: String| {
        warnings
            .push(Warning::new(WarningKind::Assumption, message).with_remedy(Remedy::NameEncoding))
    };
    let by_page = page.and_then(|label| encoding::named(&String::from_utf8_lossy(label)));
    let by_header = DRIVERS
        .iter()
        .find(|entry| entry.0.contains(&driver))
        .and_then(|entry| Charset::of_code_page(entry.1));
    let (source, stated) = match (chosen, by_page, by_header) {
        _ if texts.is_empty() => return Ok(UTF_8),
        (Some(encoding), ..) => ("the chosen encoding", Some(encoding)),
        (_, Some(encoding), _) => ("the .cpg file", Some(encoding)),
        (.., encoding) => ("the .dbf header", encoding),
    };
    let remedy = "if names look wrong, name the encoding";
    match stated {
        Some(encoding) if chosen.is_some() => {
            if !fits(encoding) {
                warn(format!(
                    "some text is not valid {}, and is read with replacement characters; name another encoding",
                    encoding.name()
                ));
            }
            return Ok(encoding);
        }
        // Other text is almost never valid UTF-8 by chance.
        Some(encoding)
            if encoding != UTF_8
                && fits(UTF_8)
                && (encoding.is_single_byte() || !fits(encoding)) =>
        {
            warn(format!(
                "{source} says {}, but the text is UTF-8 and is read so; {remedy}",
                encoding.name()
            ));
            return Ok(UTF_8);
        }
        Some(encoding) if fits(encoding) => {
            let guessed = encoding::guess(texts.iter().copied()).0;
            if let Some(other) = by_header.filter(|&other| other != encoding && driver != 0x57) {
                warn(format!(
                    "the .dbf header says {}, but the text is read as the .cpg file's {}; {remedy}",
                    other.name(),
                    encoding.name()
                ));
            } else if encoding.is_single_byte() && !guessed.is_single_byte() {
                warn(format!(
                    "the text is read as {}, as {source} says, but looks like {}; {remedy}",
                    encoding.name(),
                    guessed.name()
                ));
            }
            return Ok(encoding);
        }
        Some(encoding) => {
            // The guess that follows carries the remedy.
            let message = format!("{source} says {}, which the text is not", encoding.name());
            warnings.push(Warning::new(WarningKind::Assumption, message));
        }
        None if fits(UTF_8) => return Ok(UTF_8),
        None => {}
    }
    let (guessed, warning) = encoding::guess(texts.iter().copied());
    warnings.push(warning);
    Ok(guessed)
}

/// Drops the last character if the field's width has cut it in two.
pub(super) fn whole_characters(text: &[u8], encoding: Charset) -> &[u8] {
    match str::from_utf8(text) {
        Err(fault)
            if encoding == UTF_8
                && fault.error_len().is_none()
                && !text[..fault.valid_up_to()].is_ascii() =>
        {
            &text[..fault.valid_up_to()]
        }
        _ => text,
    }
}
