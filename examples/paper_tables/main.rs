//! Prints Tables 1 to 7 of the paper, as printed there and as computed here.

mod tables;

fn main() -> Result<(), gluepoll::Error> {
    println!("A star marks a printed figure that is off by more than one unit in its last digit.");
    let mut table: usize = 0;
    for entry in tables::entries()? {
        if std::mem::replace(&mut table, entry.table) != entry.table {
            println!("\nTable {table}: {}", tables::TITLES[table - 1]);
        }
        let printed = entry.printed.split(' ').zip(&entry.computed).map(|(printed, &computed)| {
            let is_wrong = entry.what != tables::SIMULATED && !tables::agrees(printed, computed);
            format!("{printed}{}", if is_wrong { "*" } else { "" })
        });
        let computed: Vec<String> = entry.computed.iter().map(|value| format!("{value:.4}")).collect();
        println!(
            "  row {}  {:<17} printed {:<35} computed {}",
            entry.row,
            entry.what,
            Vec::from_iter(printed).join(" "),
            computed.join(" ")
        );
    }
    Ok(())
}
