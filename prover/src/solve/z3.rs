//! z3, whose arithmetic is exact. The problem goes over as SMT-LIB text, which z3 reads faster than unoptimised Rust can
//! build its terms.

use super::{Affine, Problem, Unknown};
use crate::collections::{CollectVec, distinct};
use crate::limits::{self, Limit};
use crate::rational::Rational;
use std::ffi::{CStr, CString};
use std::fmt::Write;
use std::sync::{Mutex, mpsc};
use std::time::Duration;
use z3_sys::*;

pub fn solve(problem: &Problem, objectives: &[Affine]) -> Result<Option<Vec<Rational>>, Limit> {
    let (count, all) = (problem.unknowns, problem.rows.iter().chain(objectives));
    let unknowns = distinct(all.flat_map(|row| row.terms.iter().map(|term| term.0)));
    if unknowns.len() > limits::EXACT_UNKNOWNS {
        return Err(Limit::Undecided);
    }
    let mut text = String::new();
    for unknown in unknowns {
        let _ = write!(text, "(declare-const x{unknown} Real)(assert (>= x{unknown} 0.0))");
    }
    for row in &problem.rows {
        text += "(assert (>= ";
        sum(&mut text, row);
        number(&mut text, -row.constant);
        text += "))";
    }
    for objective in objectives.iter().filter(|objective| !objective.terms.is_empty()) {
        text += "(minimize ";
        sum(&mut text, objective);
        text += ")";
    }
    let text = CString::new(text).map_err(|_| Limit::Undecided)?;
    let answer = ask(text, count).ok_or(Limit::Undecided)?;
    answer.map(|values| values.iter().map(|value| fraction(value).ok_or(Limit::Numbers)).try_collect_vec()).transpose()
}

/// The values as text, or none inside if there is no solution. Any other answer of z3's is none outside.
type Answer = Option<Option<Vec<String>>>;

/// z3 heeds neither its `rlimit` nor a timeout while its numbers grow, so it works on a thread that can be left behind.
struct Worker {
    questions: mpsc::Sender<(CString, usize)>,
    answers: mpsc::Receiver<Answer>,
}

static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());

fn ask(text: CString, count: usize) -> Answer {
    let worker = IDLE.lock().ok()?.pop().or_else(Worker::new)?;
    worker.questions.send((text, count)).ok()?;
    let answer = worker.answers.recv_timeout(Duration::from_millis(limits::EXACT_MILLISECONDS)).ok()?;
    IDLE.lock().ok()?.push(worker);
    answer
}

impl Worker {
    fn new() -> Option<Self> {
        let ((questions, asked), (answered, answers)) = (mpsc::channel::<(CString, usize)>(), mpsc::channel());
        let work = move || {
            let context = Context::new()?;
            asked.iter().try_for_each(|(text, count)| answered.send(context.optimise(&text, count)).ok())
        };
        std::thread::Builder::new().stack_size(16 << 20).spawn(work).ok()?;
        Some(Self { questions, answers })
    }
}

/// The `z3` crate would wrap these few calls, but every user would have to compile it.
struct Context(Z3_context);

/// Runs its function at the end of the scope.
struct Release<F: Fn()>(F);

impl<F: Fn()> Drop for Release<F> {
    fn drop(&mut self) {
        self.0();
    }
}

impl Context {
    fn new() -> Option<Self> {
        // SAFETY: the configuration lives until the context has been made. With no handler, an error sets a code.
        unsafe {
            let configuration = Z3_mk_config()?;
            let context = Z3_mk_context_rc(configuration);
            Z3_del_config(configuration);
            Z3_set_error_handler(context?, None);
            context.map(Self)
        }
    }

    fn optimise(&self, text: &CStr, count: usize) -> Answer {
        let z3 = self.0;
        // SAFETY: the context belongs to this thread. Each object is counted before the next call and for as long as
        // it is used, apart from terms and strings, which z3 keeps until it returns another.
        unsafe {
            let optimiser = Z3_mk_optimize(z3)?;
            Z3_optimize_inc_ref(z3, optimiser);
            let _optimiser = Release(|| Z3_optimize_dec_ref(z3, optimiser));
            let parameters = Z3_mk_params(z3)?;
            Z3_params_inc_ref(z3, parameters);
            let _parameters = Release(|| Z3_params_dec_ref(z3, parameters));
            Z3_params_set_uint(z3, parameters, Z3_mk_string_symbol(z3, c"rlimit".as_ptr())?, limits::EXACT_WORK);
            // Otherwise z3 takes the user's Ctrl-C for itself, and the build goes on.
            Z3_params_set_bool(z3, parameters, Z3_mk_string_symbol(z3, c"ctrl_c".as_ptr())?, false);
            let succeeded = || (Z3_get_error_code(z3) == ErrorCode::Ok).then_some(());
            Z3_optimize_set_params(z3, optimiser, parameters);
            succeeded()?;
            Z3_optimize_from_string(z3, optimiser, text.as_ptr());
            succeeded()?;
            match Z3_optimize_check(z3, optimiser, 0, std::ptr::null()) {
                Z3_L_FALSE => return succeeded().map(|()| None),
                Z3_L_TRUE => {}
                _ => return None,
            }
            let model = Z3_optimize_get_model(z3, optimiser)?;
            Z3_model_inc_ref(z3, model);
            let _model = Release(|| Z3_model_dec_ref(z3, model));
            let value = |unknown: Unknown| {
                let name = Z3_mk_string_symbol(z3, CString::new(format!("x{unknown}")).ok()?.as_ptr())?;
                let constant = Z3_mk_const(z3, name, Z3_mk_real_sort(z3)?)?;
                Z3_inc_ref(z3, constant);
                let (_constant, mut value) = (Release(|| Z3_dec_ref(z3, constant)), constant);
                Z3_model_eval(z3, model, constant, true, &mut value).then_some(())?;
                let digits = Z3_get_numeral_string(z3, value);
                succeeded().map(|()| CStr::from_ptr(digits).to_string_lossy().into_owned())
            };
            (0..count).map(value).collect::<Option<_>>().map(Some)
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: no object of the context outlives `optimise`.
        unsafe { Z3_del_context(self.0) }
    }
}

fn fraction(text: &str) -> Option<Rational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(Rational::new(numerator.parse().ok()?, denominator.parse().ok()?))
}

fn sum(text: &mut String, row: &Affine) {
    *text += "(+ 0.0";
    for &(unknown, weight) in &row.terms {
        *text += " (*";
        number(text, weight);
        let _ = write!(text, " x{unknown})");
    }
    *text += ")";
}

fn number(text: &mut String, value: Rational) {
    let _ = match (value.numerator(), value.denominator()) {
        (numerator, 1) => write!(text, " {numerator}.0"),
        (numerator, denominator) => write!(text, " (/ {numerator}.0 {denominator}.0)"),
    };
}
