//! The ratios beside their targets, on a logarithmic scale.

const LEFT: f64 = 470.0;
const DECADE: f64 = 130.0;
const ROW: usize = 22;

fn place(ratio: f64) -> f64 {
    LEFT + DECADE * ratio.max(1.0).log10()
}

/// Takes the rows of the table, and draws those that have a peer and a target.
pub(super) fn svg<'a>(rows: impl Iterator<Item = &'a str>) -> String {
    let read = |row: &'a str| {
        let cells = Vec::from_iter(row.split('|').map(str::trim));
        let ratio = |cell: usize| cells.get(cell)?.strip_suffix('×')?.parse::<f64>().ok();
        Some((cells[1], cells[5], ratio(5)?, ratio(8)?))
    };
    let bars = Vec::from_iter(rows.filter_map(read));
    let bottom = ROW * (bars.len() + 2);
    let mut out = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 940 {}' font-family='sans-serif' font-size='12'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='{LEFT}' y='20' font-weight='bold'>Times as fast as the peer; the black mark is the target</text>\n",
        bottom + ROW
    );
    for ratio in [1.0, 10.0, 100.0, 1000.0] {
        let x = place(ratio);
        out += &format!(
            "<path d='M{x} 30V{}' stroke='#ccc'/><text x='{x}' y='{}' text-anchor='middle'>{ratio}×</text>\n",
            bottom - 6,
            bottom + 10
        );
    }
    for (rank, (title, label, ratio, target)) in bars.into_iter().enumerate() {
        let (y, end, mark) = (ROW * (rank + 2), place(ratio), place(target));
        let colour = if ratio >= target { "#0072b2" } else { "#d55e00" };
        out += &format!(
            "<g transform='translate(0 {y})'><text x='{}' y='4' text-anchor='end'>{title}</text>\
             <path d='M{LEFT} 0H{end:.1}' stroke='{colour}' stroke-width='13'/><path d='M{mark:.1} -9v18' stroke='black' stroke-width='2'/>\
             <text x='{:.1}' y='4'>{label}</text></g>\n",
            LEFT - 8.0,
            end.max(mark) + 6.0
        );
    }
    out + "</svg>\n"
}
