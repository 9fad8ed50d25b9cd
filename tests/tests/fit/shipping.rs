//! A library that proves its bounds in its own tests, and asks no solver of its users.

use crate::{SOLVER, by_path};
use amortised_tests::user::{Crate, checkout};

const LIBRARY: &str = r#"
#![deny(warnings)]
#[amortised::amortised(cost = "ticks")]
pub mod list {
    pub struct Cell(pub Option<Box<Cell>>);

    impl Cell {
        /// The number of cells.
        #[amortised(pot = "|self| - 1")]
        pub fn count(&self) -> usize {
            amortised::tick!();
            self.0.as_ref().map_or(0, |next| next.count()) + 1
        }

        #[cfg_attr(all(), amortised(pot = "0"), must_use)]
        pub fn is_last(&self) -> bool {
            self.0.is_none()
        }
    }
}

#[cfg_attr(test, amortised::amortised(pot = "1", cost = "ticks"))]
pub fn is_short(cell: &list::Cell) -> bool {
    cell.is_last()
}
"#;

#[test]
fn only_its_own_tests_need_a_solver() {
    let sections = format!("{}\n[dev-dependencies]\n{}", by_path("unchecked"), by_path(SOLVER));
    let library = Crate::new("shipped", "2024", &sections);
    library.write("src/lib.rs", LIBRARY);
    library.succeed(&["test", "--lib"]);
    library.succeed(&["doc", "--no-deps"]);
    let page = std::fs::read_to_string(checkout().join("target/users/doc/shipped/list/struct.Cell.html")).unwrap();
    assert!(page.contains("The number of cells.</p>\n<p><strong>Stated:</strong> cost at most |self| - 1."), "{page}");

    let on_library = format!("shipped = {{ path = {:?} }}", library.folder);
    let program = |dependencies: &str| {
        let program = Crate::new("downstream", "2024", dependencies);
        program.write("src/main.rs", "fn main() { assert_eq!(shipped::list::Cell(None).count(), 1) }");
        program.write(".cargo/config.toml", "[env]\nAMORTISED_REPORT = \"-\"");
        program
    };
    let instrumented = program(&format!("{on_library}\n{}", by_path(&format!("{SOLVER},instrument"))));
    assert!(instrumented.succeed(&["run"]).contains(r#"pot = "|self| - 1", cost = "ticks" (proved)"#));

    for (right, wrong) in
        [("|self| - 1", "|self| - 2"), (r#"pot = "0""#, r#"pot = "-1""#), (r#"pot = "1""#, r#"pot = "-1""#)]
    {
        library.write("src/lib.rs", &LIBRARY.replace(right, wrong));
        assert!(library.fail(&["test", "--lib"]).contains("bound does not hold"), "{wrong}");
    }
    let plain = program(&on_library);
    plain.succeed(&["run"]);
    assert_eq!(
        plain.succeed(&["tree", "--prefix", "none", "--quiet"]).lines().count(),
        4,
        "two crates beside these two"
    );
}

#[test]
fn a_renamed_dependency_gets_its_name_back() {
    let renamed = by_path(SOLVER).replace("amortised = {", "costs = { package = \"amortised\",");
    let user = Crate::new("renamed", "2024", &renamed);
    user.write(
        "src/lib.rs",
        &format!("extern crate costs as amortised;\n{}", LIBRARY.replace("#![deny(warnings)]", "")),
    );
    user.succeed(&["check"]);
}
