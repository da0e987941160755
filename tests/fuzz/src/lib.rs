//! What must hold for whatever a parser accepts.

use ddgp::{
    Counter, Explanation, Format, Instance, Intervals, Method, ReadOptions, Reader, SolveOptions,
    View, Writer,
};

/// Reads `bytes` with options that their length picks, and checks each instance.
pub fn read_and_check(bytes: &[u8]) {
    let (mut options, choice) = (ReadOptions::default(), bytes.len());
    options.k = [3, 3, 2, 1][choice % 4];
    options.intervals = [Intervals::Refuse, Intervals::Exact, Intervals::Drop][choice % 3];
    options.add_chain = choice % 7 == 0;
    (options.all_models, options.join_breaks) = (choice % 2 == 0, choice % 5 < 3);
    let repeats = [&["CA"][..], &["N", "C"], &["CA", "X"]];
    options.atoms = repeats
        .get(choice % 11)
        .copied()
        .unwrap_or_default()
        .iter()
        .map(|&name| name.into())
        .collect();
    options.min_plddt = (choice % 13 < 4).then_some(50.0);
    options.order_budget = 100_000;
    for instance in Reader::from_bytes(bytes, &options).unwrap().flatten() {
        check(&instance);
    }
}

fn check(instance: &Instance) {
    let template = instance.template();
    if template.n() > 60 {
        return;
    }
    assert_eq!(Counter::new(Method::Dense).count(template), Ok(ddgp::count(template)));
    for format in [Format::Binary, Format::JsonLines] {
        let mut writer = Writer::new(Vec::new(), format);
        writer.write(instance).unwrap();
        let mut reader =
            Reader::from_bytes(writer.finish().unwrap(), &ReadOptions::default()).unwrap();
        let copy = reader.next().unwrap().unwrap();
        assert_eq!(
            (copy.template(), copy.id(), copy.points()),
            (template, instance.id(), instance.points())
        );
    }
    Explanation::new(instance).render(View::Text).unwrap();
    let mut options = SolveOptions::default();
    options.budget = 20_000;
    if let Ok(realizations) = ddgp::solve(instance, &options) {
        assert!(realizations.get(0).unwrap().max_error <= options.tolerance);
    }
}
