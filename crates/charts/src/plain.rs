//! Tables and blocks as text: for a terminal, Markdown and LaTeX. The rows that a row opens to are left out.

use crate::text::printable;
use crate::{Block, TextTable};

/// Blocks for a terminal, a blank line apart. Charts are left out, and so are control characters.
pub fn blocks_to_plain(blocks: &[Block]) -> String {
    let text = |block: &Block| match block {
        Block::Headline(text) | Block::Text(text) | Block::Code(text) => Some(paragraph(text)),
        Block::Heading(text) => Some(format!("{}\n{}\n", printable(text), "=".repeat(text.chars().count()))),
        Block::Warning(text) => Some(format!("Warning: {}", paragraph(text))),
        Block::Table(table) => Some(table.to_plain()),
        Block::Chart(_) => None,
    };
    blocks.iter().filter_map(text).collect::<Vec<_>>().join("\n")
}

fn paragraph(text: &str) -> String {
    text.lines().map(|line| printable(line) + "\n").collect()
}

fn markdown(text: &str) -> String {
    let mut safe = String::new();
    for letter in printable(text).chars() {
        if "\\`*_[]<>|&~$#".contains(letter) {
            safe.push('\\');
        }
        safe.push(letter);
    }
    safe
}

fn latex(text: &str) -> String {
    let command = |letter: char| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        // After a line break, these would be read as its arguments.
        '[' | ']' | '*' => format!("{{{letter}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${letter}$"),
        '±' => "$\\pm$".into(),
        '−' => "$-$".into(),
        '≥' => "$\\geq$".into(),
        '≤' => "$\\leq$".into(),
        '²' => "$^2$".into(),
        'α' => "$\\alpha$".into(),
        'Δ' => "$\\Delta$".into(),
        other => other.into(),
    };
    printable(text).chars().map(command).collect()
}

impl TextTable {
    /// The header and the rows, all equally long; `emphasis` goes around the cells of a best row.
    fn grid(&self, escape: fn(&str) -> String, emphasis: (&str, &str)) -> (Vec<String>, Vec<Vec<String>>) {
        let count = self.rows.iter().map(|row| row.cells.len()).fold(self.columns.len(), usize::max);
        let line = |cells: &[String], best: bool| {
            let cell = |index: usize| match cells.get(index).map(|cell| escape(cell.trim())) {
                Some(text) if best && !text.is_empty() => format!("{}{text}{}", emphasis.0, emphasis.1),
                text => text.unwrap_or_default(),
            };
            (0..count).map(cell).collect::<Vec<_>>()
        };
        (line(&self.columns, false), self.rows.iter().map(|row| line(&row.cells, row.best)).collect())
    }

    /// Aligned columns under the title, with the caption below.
    pub fn to_plain(&self) -> String {
        let (header, rows) = self.grid(printable, ("", ""));
        let widest = |index: usize| rows.iter().chain([&header]).map(|row| row[index].chars().count()).max();
        let widths: Vec<usize> = (0..header.len()).filter_map(widest).collect();
        let line = |cells: &Vec<String>| {
            let padded = cells.iter().zip(&widths).enumerate().map(|(index, (cell, width))| {
                let gap = " ".repeat(width - cell.chars().count());
                if index < self.text_columns { format!("{cell}{gap}") } else { format!("{gap}{cell}") }
            });
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
        };
        let rule = widths.iter().map(|width| "-".repeat(*width)).collect();
        let body: String = [&header, &rule].into_iter().chain(&rows).map(line).collect();
        paragraph(&self.title) + &body + &paragraph(&self.caption)
    }

    /// A GitHub-flavoured table between its title and caption, with the best row in bold.
    pub fn to_markdown(&self) -> String {
        let (header, rows) = self.grid(markdown, ("**", "**"));
        let rule =
            (0..header.len()).map(|index| if index < self.text_columns { "---" } else { "---:" }.into()).collect();
        let line = |cells: &Vec<String>| format!("| {} |\n", cells.join(" | "));
        let mut text = String::new();
        if !self.title.is_empty() {
            text += &format!("**{}**\n\n", markdown(self.title.trim()));
        }
        text.extend([&header, &rule].into_iter().chain(&rows).map(line));
        if !self.caption.is_empty() {
            text += &format!("\n{}\n", markdown(&self.caption));
        }
        text
    }

    /// A `table` environment that needs no package, with the best row in bold.
    pub fn to_latex(&self) -> String {
        let (header, rows) = self.grid(latex, ("\\textbf{", "}"));
        let alignment: String =
            (0..header.len()).map(|index| if index < self.text_columns { 'l' } else { 'r' }).collect();
        let line = |cells: &Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let words = [self.title.trim_end_matches('.'), &self.caption].into_iter().filter(|part| !part.is_empty());
        format!(
            "\\begin{{table}}\n\\centering\n\\caption{{{}}}\n\\begin{{tabular}}{{{alignment}}}\n\
             \\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n\\end{{table}}\n",
            latex(&words.collect::<Vec<_>>().join(". ")),
            line(&header),
            rows.iter().map(line).collect::<String>(),
        )
    }
}
