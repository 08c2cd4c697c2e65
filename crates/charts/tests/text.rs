//! Tables and blocks as text.

use folsom_charts::*;

fn table() -> TextTable {
    let row = |cells: [&str; 2]| Row::from(cells.map(String::from).to_vec());
    TextTable {
        title: "Scores".into(),
        caption: "Simulated data.".into(),
        columns: vec!["Model".into(), "Skill (%)".into()],
        text_columns: 1,
        rows: vec![Row { best: true, ..row(["ridge", "9.1 ± 0.4"]) }, row(["<b>|a_1", "−2"])],
    }
}

#[test]
fn plain_columns_line_up() {
    let expected =
        "Scores\nModel    Skill (%)\n-------  ---------\nridge    9.1 ± 0.4\n<b>|a_1         −2\nSimulated data.\n";
    assert_eq!(table().to_plain(), expected);
}

#[test]
fn markdown_and_latex_keep_text_as_text() {
    assert!(
        table().to_markdown().contains("| --- | ---: |\n| **ridge** | **9.1 ± 0.4** |\n| \\<b\\>\\|a\\_1 | −2 |\n")
    );
    let latex = table().to_latex();
    assert!(latex.contains("{lr}\n\\hline\nModel & Skill (\\%) \\\\\n"), "{latex}");
    assert!(latex.contains("\\textbf{9.1 $\\pm$ 0.4} \\\\\n$<$b$>$$|$a\\_1 & $-$2 \\\\\n"), "{latex}");
}

#[test]
fn markup_and_terminal_codes_stay_text() {
    let hostile = || "<script>\u{1b}[2J".to_owned();
    let chart = Chart::new(hostile(), Axis::linear(hostile(), hostile()), Axis::default()).captioned(hostile());
    let row = Row { cells: vec![hostile()], model: Some(hostile()), best: true, details: vec![vec![hostile()]] };
    let table = TextTable { title: hostile(), caption: hostile(), rows: vec![row], ..table() };
    let mut blocks =
        [Block::Headline, Block::Heading, Block::Text, Block::Warning, Block::Code].map(|b| b(hostile())).to_vec();
    blocks.extend([Block::Table(table), chart.into()]);
    let html = blocks_to_html(&blocks);
    assert!(!html.contains("<script") && html.matches("&lt;script&gt;").count() >= 11);
    let plain = blocks_to_plain(&blocks);
    assert!(!plain.contains('\u{1b}') && plain.matches("<script>").count() == 8);
}
