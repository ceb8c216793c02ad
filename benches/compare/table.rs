//! Markdown tables, printed a row at a time as results come in.

/// A table whose title and heading appear with its first row.
pub struct Table {
    title: Option<String>,
    columns: Vec<String>,
}

const NAME_WIDTH: usize = 18;
const CELL_WIDTH: usize = 8;

impl Table {
    pub fn new(title: &str, columns: impl IntoIterator<Item = impl ToString>) -> Self {
        let columns = columns.into_iter().map(|column| column.to_string()).collect();
        Self { title: Some(title.to_owned()), columns }
    }

    pub fn row(&mut self, name: &str, cells: impl IntoIterator<Item = String>) {
        if let Some(title) = self.title.take() {
            println!("\n### {title}\n");
            self.line("", self.columns.clone());
            let rule = |column: &String| "-".repeat(width(column) - 1) + ":";
            self.line(&"-".repeat(NAME_WIDTH), self.columns.iter().map(rule));
        }
        self.line(name, cells);
    }

    fn line(&self, name: &str, cells: impl IntoIterator<Item = String>) {
        let cells = cells.into_iter().chain(std::iter::repeat(String::new())).zip(&self.columns);
        let cells: String =
            cells.map(|(cell, column)| format!(" {cell:>0$} |", width(column))).collect();
        println!("| {name:NAME_WIDTH$} |{cells}");
    }
}

fn width(column: &str) -> usize {
    column.chars().count().max(CELL_WIDTH)
}

/// Three significant digits, or a dash.
pub fn number(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| {
        let decimals = (2.0 - value.max(1e-3).log10().floor()).max(0.0);
        format!("{value:.0$}", decimals as usize)
    })
}

pub fn ratio(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.2}×"))
}
