use ddgp::Status;
use ddgp::limits::{MAX_K, MAX_LINE_BYTES, MAX_VERTICES};

use crate::lists::plain;
use crate::{assert_fails, gzip, options, read, read_with};

#[test]
fn a_declared_size_past_a_limit_is_refused() {
    for (text, words) in [
        (format!(r#"{{"k":{},"n":100}}"#, MAX_K + 1), "K is 65"),
        (format!(r#"{{"k":3,"n":{}}}"#, MAX_VERTICES + 1), "n is 100000001"),
        (r#"{"k":3,"n":1e300}"#.into(), "over the limit"),
        (r#"{"k":60,"n":90000000}"#.into(), "edges, over the limit"),
        (format!(r#"{{"k":3,"n":3,"x":{}{}}}"#, "[".repeat(200), "]".repeat(200)), "nests"),
        ("param Kdim := 1000;\nparam : E : c I := 1 2 1 1;".into(), "K is 1000"),
    ] {
        assert_fails(&read(text), Status::TooLarge, words);
    }
    assert_fails(
        &read_with("1 4000000000 1\n", &options(|o| o.add_chain = true)),
        Status::TooLarge,
        "a chain from 1",
    );
}

#[test]
fn an_endless_line_is_refused() {
    let long = "7".repeat(3 * MAX_LINE_BYTES);
    for text in [
        long.clone(),
        plain() + &long,
        format!("HEADER    \n{long}"),
        format!("data_x\n_a.b\n{long}"),
    ] {
        assert_fails(&read(&text), Status::TooLarge, "over the limit of 1048576 bytes");
        assert_fails(&read(gzip(&text)), Status::TooLarge, "over the limit of 1048576 bytes");
    }
}
