//! The parser and the printer of potentials.

use amortised_analysis::annotation::{MistakeKind, Named, Scope, parse, print};
use amortised_analysis::language::Form;
use amortised_analysis::limits::ANNOTATION_LENGTH;
use amortised_analysis::linear::Linear;
use amortised_analysis::potential::{Basis, Potential};
use amortised_analysis::rational::Rational;
use amortised_tests::soundness::claims;
use amortised_tests::soundness::generate::pick;
use fastrand::Rng;

/// Only the tree called `top` is known to have a node.
fn scope(paths: &[&str], outgoing: bool) -> Scope {
    let named = |path: &&str| Named {
        path: path.split('.').map(str::to_owned).collect(),
        nonempty: *path == "top",
        marks: Vec::new(),
    };
    let sealed = vec![(vec!["forest".to_owned()], "a `Vec` of trees".to_owned())];
    Scope { trees: paths.iter().map(named).collect(), sealed, outgoing }
}

fn going_in() -> Scope {
    scope(&["t", "top", "self.root", "pair.0", "pair.1"], false)
}

fn coming_out() -> Scope {
    scope(&["result.0", "result.1", "self.root"], true)
}

#[test]
fn what_is_printed_is_read_back() {
    let mut rng = Rng::with_seed(5);
    for round in 0..2_000 {
        let scope = pick(&mut rng, &[going_in(), coming_out(), scope(&["result"], true), scope(&[], false)]);
        let forms: Vec<_> =
            scope.trees.iter().map(|tree| Form { nonempty: tree.nonempty, ..Form::default() }).collect();
        let mut potential = claims::potential(&mut rng, &forms, 8);
        let factor = Rational::new(rng.i128(1..2_000), pick(&mut rng, &[1, 1, 3, 7, 125, 1_000]));
        potential.0.iter_mut().filter(|_| round % 2 == 0).for_each(|term| term.1 = term.1 * factor);
        if !scope.outgoing {
            potential.add(Basis::One, -Rational::new(rng.i128(0..9), 2));
        }
        let text = print(&potential, &scope);
        assert_eq!(parse(&text, &scope), Ok(potential), "{text}");
    }
}

#[test]
fn any_text_gives_a_potential_or_points_into_itself() {
    let pieces = "rk rank rk_left log log2 log₂ ln ( ) ( ) | | |t| |top| |t| ∣ + + + - − * · / . , 0 1 2 3/2 1.5 ½ 999999999 \
        0.00000001 1/999999937 t self root result pair forest r# # _ é 𝔱 İ ² \0 \u{feff} \u{301} \\ \" ? rk(t) log|t| log(";
    let pieces: Vec<_> = pieces.split(' ').chain([" ", "\r\n"]).collect();
    let (mut rng, mut accepted) = (Rng::with_seed(6), 0);
    for round in 0..30_000 {
        let scope = if round % 4 == 0 { coming_out() } else { going_in() };
        let length = rng.usize(..9);
        let piece = |_| if rng.u8(..30) == 0 { rng.char(..).to_string() } else { pick(&mut rng, &pieces).to_owned() };
        let text: String = (0..length).map(piece).collect();
        match parse(&text, &scope) {
            Ok(potential) => accepted += usize::from(potential.0.iter().all(|term| term.1.is_defined())),
            Err(mistake) => {
                assert!(mistake.at.start < mistake.at.end && mistake.at.end <= text.chars().count() + 1, "{text:?}");
            }
        }
    }
    assert!(accepted > 500, "{accepted}");
}

#[test]
fn each_term_has_its_meaning() {
    let (one, t) = (Rational::ONE, Linear::size(0));
    let read = |text| parse(text, &going_in()).unwrap().0;
    assert_eq!(read("rk(t)"), [(Basis::RankLeft(0), one), (Basis::RankRight(0), one), (Basis::Size(0), one)]);
    assert_eq!(read("1.5 log|t| - 1"), [(Basis::Log(t.clone()), Rational::new(3, 2)), (Basis::One, -one)]);
    assert_eq!(read("log(2|t|+|top|+1)"), [(Basis::Log(t.times(2).plus(1, &Linear::size(1)).shifted(1)), one)]);
    assert_eq!(read("log(|top|-1)"), [(Basis::Log(Linear::size(1).shifted(-1)), one)]);
    assert_eq!(read("|pair.1|"), [(Basis::Size(4), one)]);
    assert_eq!(parse("0", &going_in()), Ok(Potential::default()));
}

#[test]
fn pasted_spellings_mean_the_same() {
    let alike = |scope: Scope, plain: &str, spellings: &[&str]| {
        let expected = parse(plain, &scope).unwrap();
        spellings.iter().for_each(|text| assert_eq!(parse(text, &scope).as_ref(), Ok(&expected), "{text:?}"));
    };
    let spellings = [
        " rk ( t ) + 3 / 2 log | t | - 1 ",
        "rk(t) + 1.5*log|t| - 1",
        "rk(t) + 3/2 · log(|t|) − 1",
        "1×rk(t) + (3/2)×log₂∣t∣ − 1",
        "rank(t) + 3/2 log2|t| + -1",
        "RK(T) + 3/2 LOG|T| - 1",
        "Rank(t) + 3/2 Log2(|t|) - 1",
        "\u{feff}rk(t) + 3/2 log|t| - 1",
        "rk(t)\r\n\t+ 3/2 log|t|\r\n\t- 1\r\n",
        "rk(t)\u{a0}+\u{202f}3/2\u{2009}log\u{2061}|t|\u{200b} - 1",
        "-1 + log|t| + ½ log|t| + rk_left(t) + rk_right(t) + |t|",
    ];
    alike(going_in(), "rk(t)+3/2log|t|-1", &spellings);
    alike(going_in(), "rk(self.root)", &["rk(self)"]);
    alike(
        coming_out(),
        "rk(result.0) + rk(result.1) + rk(self.root)",
        &["rk", "rank", "rk_left + rk_right + |self| + |result.0| + |result.1|"],
    );
}

/// The text between `«` and `»` is what the mistake must point at.
fn assert_refused(scope: &Scope, marked: &str, kind: MistakeKind, words: &str) {
    let position = |mark| marked.chars().position(|c| c == mark).unwrap();
    let mistake = parse(&marked.replace(['«', '»'], ""), scope).expect_err(marked);
    let at = position('«')..(position('»') - 1).max(position('«') + 1);
    assert_eq!((mistake.at, mistake.kind), (at, kind), "{marked}");
    assert!(mistake.problem.contains(words), "{marked}: {}", mistake.problem);
}

#[test]
fn each_refusal_points_at_its_cause() {
    for (marked, words) in [
        ("«»", "expected a term"),
        ("rk(t) +«»", "expected a term"),
        ("2 * «+» 1", "expected a term"),
        ("3 «ln»|t|", "`ln` may mean another base"),
        ("«log10»|t|", "another base"),
        ("«1,5» log|t|", "comma"),
        ("«1.2.3»", "not a number"),
        ("1/«0»", "division by zero"),
        ("1/«rk»(t)", "denominator"),
        ("«sqrt»|t|", "unknown term `sqrt`"),
        ("«rk» + 1", "needs its tree"),
        ("rk(«u»)", "`u` is not a tree here"),
        ("∣t∣ − 1 + ∣«self.left»∣", "`self.left` is not a tree here"),
        ("rk(«pair»)", "several trees"),
        ("rk(«)»", "name of a tree"),
        ("rk(t«»", "expected `)`"),
        ("|t «+» 1", "expected `|`"),
        ("log «t»", "expected `log|t|`"),
        ("rk(t) «/» 2", "coefficient goes before"),
        ("|t| «*» |t|", "cannot be multiplied"),
        ("rk(t) «log»|t|", "expected `+` or the end"),
        ("(«rk»(t) + 1)", "multiply sums out"),
        ("1 - «2 log|t|»", "only a constant in `pot`"),
        ("log(«1/2 |t|»)", "whole"),
        ("log(|top| - «|t|»)", "only a constant may be negative"),
        ("log«(|t| - 1)»", "can be 0"),
        ("log«(|top| - 2)»", "can be 0"),
    ] {
        assert_refused(&going_in(), marked, MistakeKind::Invalid, words);
    }
    assert_refused(&coming_out(), "rk - «1»", MistakeKind::Invalid, "only a constant in `pot`");
    assert_refused(&scope(&[], true), "«rk»", MistakeKind::Invalid, "no trees come out");
    assert_refused(&going_in(), "rk(«forest»)", MistakeKind::Unsupported, "`Vec`");
}

#[test]
fn each_limit_points_at_its_cause() {
    let long = format!("«1»{}", " ".repeat(ANNOTATION_LENGTH));
    for (marked, words) in [
        ("«1234567890» |t|", "digits"),
        ("log(«1001|t|»)", "weighs at most"),
        ("«1/999999937 + 1/999999929 + 1/999999893»", "too long"),
        (&long, "characters"),
    ] {
        assert_refused(&going_in(), marked, MistakeKind::Limit, words);
    }
    assert!(parse(&format!("{:ANNOTATION_LENGTH$}", "123456789 log(1000|t|)"), &going_in()).is_ok());
}
