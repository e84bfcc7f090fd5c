//! The manual's tables of instructions are those of the machine.

use strait_vm::code::{Family, Opcode};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/bytecode.md");
/// The tables run from here to the end of the page.
const START: &str = "### Simplifying code\n";

fn table(family: Family) -> String {
    let opcodes = Opcode::ALL.iter().filter(|opcode| opcode.family() == family);
    let rows = opcodes.map(|opcode| {
        let operands = opcode.operand_names().join(", ");
        format!("| `{}` | {operands} | {} |\n", opcode.name(), opcode.meaning())
    });
    format!("| name | operands | meaning |\n|---|---|---|\n{}", rows.collect::<String>())
}

/// After a deliberate change, run this with `STRAIT_BLESS=1`.
#[test]
fn the_manual_lists_every_instruction() {
    let page = std::fs::read_to_string(PAGE).unwrap();
    let (prose, written) = page.split_once(START).expect("the page has the heading");
    let [simplify, narrow, strategy] =
        [Family::Simplify, Family::Narrow, Family::Strategy].map(table);
    let tables =
        format!("\n{simplify}\n### Narrowing code\n\n{narrow}\n### Strategy code\n\n{strategy}");
    if std::env::var_os("STRAIT_BLESS").is_some() {
        std::fs::write(PAGE, [prose, START, &tables].concat()).unwrap();
    } else {
        assert_eq!(written, tables, "run this test with STRAIT_BLESS=1 to rewrite them");
    }
}
