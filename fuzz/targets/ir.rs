//! Any text is refused by the parser or the verifier, or else prints as text that reads back.

#![no_main]

use tuff_ir::{Form, Function, verify};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(function) = text.parse::<Function>() else { return };
    if verify(&function, Form::Built).is_ok() {
        let printed = function.to_string();
        assert_eq!(printed.parse::<Function>().unwrap().to_string(), printed);
    }
});
