//! A program or a script that was written against the first release keeps working.

#[path = "../stored/version-1/library.rs"]
mod library;

use std::collections::BTreeSet;

use serde_json::Value;

use crate::stored::first_version;
use crate::support::Sandbox;

/// Each command of a stored list, which starts with `$`, and the words that follow it.
fn listed(text: &str) -> impl Iterator<Item = (&str, Vec<&str>)> {
    let blocks = text.split("$ ").skip(1).map(|block| block.split_once('\n').unwrap());
    blocks.map(|(command, words)| (command, words.split_whitespace().collect()))
}

#[test]
fn its_program_runs() {
    let sandbox = first_version();
    let found = library::main(&sandbox.path("campaign.toml"), &sandbox.path("again")).unwrap();
    let rows = sandbox.read("rows/flip.csv");
    assert_eq!(found, (40, rows.matches(",failure,").count()));
}

/// Each flag, with `=` if it takes a value and `[=]` if it may, and with each value that it lists.
fn flags_in(help: &str) -> BTreeSet<String> {
    let (mut flags, mut last) = (BTreeSet::new(), "");
    for line in help.lines().map(str::trim) {
        if let Some(usage) = line.split("  ").next().filter(|usage| usage.starts_with('-')) {
            let mark = match (usage.contains("[=<"), usage.contains('<')) {
                (true, _) => "[=]",
                (false, true) => "=",
                (false, false) => "",
            };
            for name in usage.split([' ', ',', '[']).filter(|word| word.starts_with('-')) {
                flags.insert(format!("{name}{mark}"));
                last = name;
            }
        }
        if let Some((_, rest)) = line.split_once("[possible values: ") {
            let values = rest.split(']').next().unwrap().split(", ");
            flags.extend(values.map(|value| format!("{last}={value}")));
        }
    }
    flags
}

#[test]
fn its_commands_still_have_their_flags() {
    let sandbox = Sandbox::new();
    let commands: Vec<_> = listed(include_str!("../stored/version-1/flags.txt")).collect();
    assert_eq!(commands.len(), 20);
    for (command, mut stored) in commands {
        let flags = flags_in(&sandbox.sabot(command, &[]));
        // A flag without a value may come to take one, as long as it need not.
        stored.retain(|&flag| !flags.contains(flag) && !flags.contains(&format!("{flag}[=]")));
        assert_eq!(stored, [""; 0], "`sabot {command}` has lost these");
    }
}

/// Adds `path:type` for `value` and all within it. A field that was null may have any type now.
fn add_fields(value: &Value, path: &str, fields: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(members) => {
            for (key, own) in members {
                let path = format!("{path}.{}", key.replace(' ', "_"));
                add_fields(own, path.trim_start_matches('.'), fields);
            }
            "object"
        }
        Value::Array(items) => {
            items.iter().for_each(|item| add_fields(item, &format!("{path}[]"), fields));
            "list"
        }
        Value::Null => "null",
        Value::Bool(_) => "bool",
        Value::String(_) => "text",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
    };
    fields.extend([format!("{path}:{kind}"), format!("{path}:null")]);
}

/// The list leaves out the fields that an earlier line of the same command has.
#[test]
fn its_json_still_has_its_fields() {
    let (sandbox, root) = (first_version(), env!("CARGO_MANIFEST_DIR"));
    sandbox.tool("cp", &["-r", &format!("{root}/analyses"), &format!("{root}/netlists"), "."]);
    let commands: Vec<_> = listed(include_str!("../stored/version-1/fields.txt")).collect();
    assert_eq!(commands.len(), 30);
    for (command, mut stored) in commands {
        let mut fields = BTreeSet::new();
        add_fields(&sandbox.json(command, &[]), "", &mut fields);
        stored.retain(|&field| !fields.contains(field));
        assert_eq!(stored, [""; 0], "`sabot {command} --json` has lost these");
    }
}
