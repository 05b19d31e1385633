//! Side files stay in step with their recording, and nothing of the user's is destroyed.

use std::collections::BTreeMap;
use std::fs;

use assert_cmd::Command;
use tempfile::{TempDir, tempdir};

use crate::support::{json, local, refusal, sigmend};

/// A scratch folder with `in.edf` and `in.csv`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempdir().unwrap());
        folder.write("in.edf", fs::read(local("fixtures/outputs/annotated.edf")).unwrap());
        folder.write("in.csv", "time,speed\n0,1.5\n1,\n2,2.5\n3,2.25\n");
        folder
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn entries(&self, name: &str) -> Vec<String> {
        self.text(name).lines().filter(|line| !line.starts_with('#')).map(str::to_owned).collect()
    }

    /// The content of each ordinary file, and the names of the rest.
    fn snapshot(&self) -> BTreeMap<std::ffi::OsString, Option<Vec<u8>>> {
        let entries = fs::read_dir(self.0.path()).unwrap().map(Result::unwrap);
        entries
            .map(|entry| (entry.file_name(), entry.path().is_file().then(|| fs::read(entry.path()).unwrap())))
            .collect()
    }

    fn command(&self, name: &str, line: &str) -> Command {
        let (file, flags) = line.split_once(' ').unwrap();
        let mut command = sigmend(name, file, &format!("{flags} --solver linear --format svg"));
        command.current_dir(self.0.path());
        command
    }

    /// The warnings.
    fn fill(&self, line: &str) -> String {
        json(&mut self.command("fill", line))["warnings"].to_string()
    }

    #[track_caller]
    fn refuses(&self, name: &str, line: &str, words: &str) {
        let before = self.snapshot();
        let message = refusal(&mut self.command(name, line), 2);
        assert!(message.contains(words), "{message}");
        assert!(self.snapshot() == before, "{line} changed the folder");
    }
}

#[test]
fn a_change_of_format_carries_the_estimates_over_and_leaves_the_inputs_side_files() {
    let folder = Folder::new();
    folder.fill("in.edf -o x.edf --channel 1 --gaps 3:0.0625 --intervals");
    let (first, before) = (folder.entries("x_annotations.txt"), folder.snapshot());
    assert!(first[0].starts_with("3,0.0625,filled/1/"), "{first:?}");

    folder.fill("x.edf -o x.bdf --channel 1 --gaps 7:0.0625 --intervals");
    let after = folder.snapshot();
    assert!(before.iter().all(|(name, content)| after[name] == *content));
    let both = [first[0].clone(), first[0].replacen('3', "7", 1)];
    assert_eq!(folder.entries("x.bdf_annotations.txt"), both);
    assert_eq!(
        folder.entries("x.bdf_intervals.csv").len() - 1,
        2 * (folder.entries("x_intervals.csv").len() - 1)
    );

    folder.fill("x.bdf -o y.csv");
    let flags = crate::support::samples(folder.path("y.csv"), 2);
    assert_eq!(flags.iter().sum::<f64>(), 2.0 * (folder.entries("x_intervals.csv").len() - 1) as f64);
}

#[test]
fn the_side_files_of_another_recording_with_the_same_stem_are_kept() {
    let folder = Folder::new();
    folder.fill("in.edf -o x.edf --channel 1 --gaps 3:0.0625");
    let first = folder.entries("x_annotations.txt");
    assert!(folder.fill("in.edf -o x.bdf --gaps 7:0.0625").contains("x.edf_annotations.txt"));
    folder.fill("x.edf -o again.edf");
    assert_eq!(folder.entries("again_annotations.txt"), first);
}

#[test]
fn stale_intervals_go_with_a_warning_but_a_users_file_of_that_name_stays() {
    let folder = Folder::new();
    folder.fill("in.edf -o x.edf --gaps 3:0.05 --intervals");
    assert!(folder.fill("in.edf -o x.edf --gaps 7:0.05").contains("removed the stale x_intervals.csv"));
    assert!(!folder.path("x_intervals.csv").exists());
    folder.write("x_intervals.csv", "mine");
    folder.fill("in.edf -o x.edf --gaps 7:0.05");
    assert_eq!(folder.text("x_intervals.csv"), "mine");
}

#[test]
fn a_users_file_under_a_side_files_name_is_not_replaced() {
    let by_mne = "# MNE-Annotations\n# onset, duration, description\n1.0,2.0,spindle\n";
    let folder = Folder::new();
    for (name, content) in [
        ("in_annotations.txt", "mine"),
        ("x_annotations.txt", by_mne),
        ("y_intervals.csv", "a,b"),
        ("z_gaps.svg", "<svg/>"),
    ] {
        folder.write(name, content);
        let stem = name.split('_').next().unwrap();
        folder.refuses("fill", &format!("in.edf -o {stem}.bdf --intervals"), name);
    }
}

#[test]
fn every_output_is_checked_before_any_is_written() {
    let folder = Folder::new();
    fs::create_dir(folder.path("x_gaps.svg")).unwrap();
    folder.refuses("fill", "in.edf -o x.edf --gaps 1:0.1", "x_gaps.svg is not an ordinary file");
    folder.refuses("fill", "in.csv -o -", "standard output");
    folder.write("list.csv", "1,1\n");
    folder.refuses("fill", "in.csv -o list.csv --gaps list.csv", "is an input");

    let mut permissions = fs::metadata(folder.path("list.csv")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("list.csv"), permissions).unwrap();
    folder.refuses("fill", "in.csv -o list.csv", "read-only");
}

#[cfg(unix)]
#[test]
fn a_link_is_written_through_and_a_pipe_is_refused() {
    let folder = Folder::new();
    folder.write("real.csv", "old");
    for (link, target) in [("link.csv", "real.csv"), ("back.csv", "in.csv")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder.fill("in.csv -o link.csv");
    assert!(folder.path("link.csv").is_symlink());
    assert!(folder.text("real.csv").contains("speed_filled"));
    folder.refuses("fill", "in.csv -o back.csv", "is an input");

    Command::new("mkfifo")
        .args(["in_linear_0.51.csv", "pipe.csv"])
        .current_dir(folder.0.path())
        .assert()
        .success();
    folder.refuses("reconstruct", "in.csv --out .", "a pipe");
    folder.refuses("fill", "in.csv -o pipe.csv", "a pipe");
}
