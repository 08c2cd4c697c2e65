//! A table for LaTeX, with the rules of the booktabs package.

use crate::TextTable;

/// A `table` environment. The best row is bold, and all text is escaped.
pub fn table_to_latex(table: &TextTable) -> String {
    let alignments: String =
        (0..table.columns.len()).map(|at| if at < table.text_columns { 'l' } else { 'r' }).collect();
    let line = |cells: &[String], is_bold: bool| {
        let cell = |text: &String| match escaped(text) {
            text if is_bold && !text.is_empty() => format!("\\textbf{{{text}}}"),
            text => text,
        };
        format!("{} \\\\\n", cells.iter().map(cell).collect::<Vec<_>>().join(" & "))
    };
    let rows: String = table.rows.iter().map(|row| line(&row.cells, row.best)).collect();
    format!(
        "\\begin{{table}}\n\\centering\n\\small\n\\caption{{{}}}\n\\begin{{tabular}}{{{alignments}}}\n\\toprule\n{}\\midrule\n{rows}\
         \\bottomrule\n\\end{{tabular}}\n\\end{{table}}\n",
        escaped(format!("{}. {}", table.title, table.caption).trim_end()),
        line(&table.columns, false),
    )
}

fn escaped(text: &str) -> String {
    let mut latex = String::new();
    let mut before = ' ';
    for (at, letter) in text.char_indices() {
        let is_minus = before == ' ' && text[at + letter.len_utf8()..].starts_with(|next: char| next.is_ascii_digit());
        match letter {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => latex.extend(['\\', letter]),
            // After the end of a row, either would be taken for an argument of it.
            '[' | '*' => latex.extend(['{', letter, '}']),
            '\\' => latex += "\\textbackslash{}",
            '~' => latex += "\\textasciitilde{}",
            '^' => latex += "\\textasciicircum{}",
            '<' | '>' | '|' => latex.extend(['$', letter, '$']),
            '-' | '−' if is_minus => latex += "$-$",
            '–' => latex += "--",
            '±' => latex += "$\\pm$",
            '²' => latex += "$^2$",
            '“' => latex += "``",
            '”' => latex += "''",
            _ => latex.push(if letter.is_control() { ' ' } else { letter }),
        }
        before = letter;
    }
    latex
}

#[test]
fn a_name_cannot_become_a_command() {
    assert_eq!(escaped("[a_b] \\input{x} -5% W/m² a-1"), "{[}a\\_b] \\textbackslash{}input\\{x\\} $-$5\\% W/m$^2$ a-1");
}
