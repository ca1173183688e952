//! What a new user meets first: `init`, completions, and whom to cite.

use crate::support::{RUN, SHORT_STUDY, Scratch, assert_says};
use std::fs;

#[test]
fn init_writes_an_input_that_is_sound_also_with_every_comment_taken_up() {
    for kind in ["exponents", "shell", "sheet"] {
        let scratch = Scratch::new("");
        scratch.expect(0, 0, &format!("init {kind} -o new.toml"));
        let text = fs::read_to_string(scratch.path("new.toml")).unwrap();
        assert!(text.contains(&format!("[[{kind}]]")));
        assert!(text == scratch.text(&format!("init {kind}")));
        scratch.sh(
            0,
            r"sed -E 's/^# ([a-z_]+ = )/\1/' new.toml >all.toml && ! cmp -s new.toml all.toml",
        );
        assert!(!scratch.expect(0, 0, "plan all.toml").contains("warning"));
    }
}

#[test]
fn init_keeps_a_file_that_is_there_and_names_its_kinds() {
    let scratch = Scratch::new(SHORT_STUDY);
    assert_says(&scratch.expect(2, 0, "init sheet -o study.toml"), "never overwrites");
    assert_eq!(fs::read_to_string(scratch.path("study.toml")).unwrap(), SHORT_STUDY);
    assert_says(&scratch.expect(2, 0, "init graphene"), "exponents, shell, sheet");
    assert_says(&scratch.expect(1, 0, "init -o nowhere/a.toml"), "nowhere");
}

#[test]
fn bash_completes_verbs_flags_and_choices() {
    let scratch = Scratch::new("");
    for (typed, completed) in
        [("ana", "analyze"), ("analyze --cs", "--csv"), ("init shel", "shell")]
    {
        let line = format!(
            r#"eval "$(fmcrg completions bash)"; COMP_WORDS=(fmcrg {typed})
            COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _fmcrg fmcrg "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}" >&2"#
        );
        assert_eq!(scratch.sh(0, &line).trim(), completed);
    }
    for shell in ["zsh", "fish"] {
        assert_says(&scratch.text(&format!("completions {shell}")), "checkpoint-every");
    }
}

#[test]
fn the_report_and_the_citation_file_cite_the_paper() {
    let scratch = Scratch::new(SHORT_STUDY);
    let paper = "A. Tröster, Phys. Rev. E 91, 022132 (2015)";
    for words in [RUN, "analyze out --full"] {
        assert_says(scratch.text(words).lines().last().unwrap(), paper);
    }
    assert_eq!(scratch.json("analyze out")["citation"], paper);
    let file = include_str!("../../CITATION.cff");
    assert_says(file, "10.1103/PhysRevE.91.022132");
    assert_says(file, concat!("\nversion: ", env!("CARGO_PKG_VERSION"), "\n"));
}
