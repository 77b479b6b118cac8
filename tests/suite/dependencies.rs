//! No dependency may be older than the version that is tested.

use std::fs;

#[test]
fn every_floor_is_the_locked_version() {
    let (lock, mut floors) = (fs::read_to_string("Cargo.lock").unwrap(), 0);
    for manifest in
        ["Cargo.toml", "codegen/Cargo.toml", "python/Cargo.toml"].map(|path| fs::read_to_string(path).unwrap())
    {
        let tables = manifest.split("\n[").filter(|table| table.lines().next().unwrap().ends_with("dependencies]"));
        for (name, rest) in tables
            .flat_map(str::lines)
            .filter_map(|line| line.split_once(" = "))
            .filter(|line| !line.1.contains("path"))
        {
            let entry = format!("name = \"{name}\"\nversion = \"{}", rest.split('"').nth(1).unwrap());
            assert!(['"', '+'].iter().any(|end| lock.contains(&format!("{entry}{end}"))), "{name} = {rest}");
            floors += 1;
        }
    }
    assert!(floors > 30, "{floors}");
}
