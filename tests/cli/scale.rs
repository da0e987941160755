use crate::{Folder, column, rows};

#[test]
fn a_study_has_a_row_for_each_run_with_fits_and_a_plot() {
    let folder = Folder::new();
    let run = folder.ok(
        "scale --family chain,backbone --k 2,3 --n 6,9 --method sweep,bp --threads 1,2 --repeats 2 --count 5 \
         --time-limit 1000 --fits fits.csv --plot plot.svg",
    );
    assert_eq!(rows(&run.stdout).len(), 3 * 2 * 2 * 2 * 2);
    assert!(run.column("seconds").iter().all(|cell| cell.parse::<f64>().unwrap() > 0.0));
    #[cfg(target_os = "linux")]
    assert!(run.column("peak_bytes").iter().all(|cell| cell.parse::<u64>().unwrap() > 1 << 20));
    let exponents = column(&folder.text("fits.csv"), "time_exponent");
    assert_eq!(exponents.iter().filter(|cell| cell.parse::<f64>().is_ok()).count(), 12);
    let svg = folder.text("plot.svg");
    let plot = roxmltree::Document::parse(&svg).unwrap();
    assert_eq!(
        plot.descendants()
            .filter(|node| node.is_text() && node.text().unwrap().contains(": time "))
            .count(),
        12
    );
}

#[test]
fn a_method_stops_at_the_first_size_beyond_it() {
    let folder = Folder::new();
    let line =
        "scale --n 10,5000,6000 --method dense,sparse --repeats 1 --count 1 --time-limit 1000";
    let run = folder.run(&format!("{line} --plot a.svg"), 1);
    assert_eq!(run.column("status"), ["ok", "too_large", "ok", "ok", "ok"]);
    let svg = folder.text("a.svg");
    assert!(svg.contains("dense: too_large at n = 5000"));
    // The axis is marked at the sizes, where their labels have room.
    let is_marked = |n| svg.lines().any(|line| line == n);
    assert_eq!(["10", "5000", "6000"].map(is_marked), [true, true, false]);
}

#[test]
fn the_memory_of_a_small_instance_is_the_same_in_every_run() {
    let folder = Folder::new();
    let line = "scale --family glued --n 16,32 --method structured,sweep --repeats 3 --count 3";
    let [first, second] = [(); 2].map(|()| folder.ok(line).column("instance_bytes"));
    assert_eq!(first, second);
    assert!(
        first.iter().all(|cell| (50..20_000).contains(&cell.parse().unwrap_or(0))),
        "{first:?}"
    );
}

#[test]
fn the_memory_of_a_linear_method_grows_as_n_and_that_of_the_matrices_faster() {
    let folder = Folder::new();
    folder.ok("scale --family glued --n 300,600,1200,2400 --method structured,sweep,dense --count 2 --repeats 2 --time-limit 1000 --fits fits.csv");
    let fits = rows(&folder.text("fits.csv"));
    // Buffers grow by doubling, which moves a fit over so few sizes.
    for (fit, exponents) in fits.iter().zip([0.75..1.35, 0.75..1.35, 1.4..2.2]) {
        let [low, value, high] = ["memory_exponent_low", "memory_exponent", "memory_exponent_high"]
            .map(|name| fit[name].parse::<f64>().unwrap());
        assert!(exponents.contains(&value) && low <= value && value <= high, "{fit:?}");
    }
    assert_eq!(fits.len(), 3);
}
