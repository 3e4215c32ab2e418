//! A CIL run loses no output to a signal, a time-out or a slow reader.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use ct_source::{Diagnostics, Sources};
use rustix::io::ioctl_fionbio;
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

const CTVM: &str = env!("CARGO_BIN_EXE_ctvm");
const ENGINES: [&str; 3] = ["auto", "jit", "interp"];

const SPIN: &str = "again: jmp again";
const WAIT_FOR_INPUT: &str = "call_host read_i64\n pop\n ret";
const FLOOD: &str = "again: ldc_str \"more\"\n print_const\n jmp again";

#[test]
fn a_signal_flushes_and_then_ends_the_process() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        for engine in ENGINES {
            for ending in [SPIN, WAIT_FOR_INPUT] {
                let program = Program::that_logs_and_then(ending);
                let mut command = program.command();
                command.args(["--engine", engine]).stdout(program.create("output"));
                let mut child = program.start(&mut command);
                assert_eq!(end_by(&mut child, signal), Some(signal.as_raw()));
                assert_eq!(program.read("log"), "kept");
                assert_eq!(program.read("output"), "started\n");
            }
        }
    }
}

#[test]
fn a_signal_does_not_wait_for_ever_on_a_full_pipe() {
    let program = Program::that_logs_and_then(FLOOD);
    let mut child = program.start(program.command().stdout(Stdio::piped()));
    assert_eq!(end_by(&mut child, Signal::TERM), Some(Signal::TERM.as_raw()));
    assert_eq!(program.read("log"), "kept");
}

#[test]
fn a_signal_that_is_ignored_stays_ignored() {
    let program = Program::that_logs_and_then(WAIT_FOR_INPUT);
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' HUP; exec \"$0\" a.cil --dir .", CTVM]);
    command.current_dir(&program.0).stdin(Stdio::piped()).stdout(Stdio::null());
    let mut child = program.start(&mut command);
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    child.stdin.take().unwrap().write_all(b"1").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_time_out_flushes_a_run_that_is_blocked() {
    for ending in [WAIT_FOR_INPUT, FLOOD] {
        // On a busy machine the time can be up before the program has written anything.
        let flushed = ["0.2", "2", "20"].into_iter().any(|seconds| {
            let program = Program::that_logs_and_then(ending);
            // Nobody reads the pipe, so even the message of the time-out may find it full.
            let (_reader, writer) = io::pipe().unwrap();
            let mut command = program.command();
            command.args(["--timeout", seconds]).stdout(writer.try_clone().unwrap()).stderr(writer);
            let mut child = command.spawn().unwrap();
            let _silent_input = child.stdin.take();
            assert_eq!(child.wait().unwrap().code(), Some(70));
            program.is_ready() && program.read("log") == "kept"
        });
        assert!(flushed);
    }
}

/// A command that lived on would hold the pipes open for an hour, and so this test too.
#[cfg(target_os = "linux")]
#[test]
fn commands_end_with_a_run_that_is_cut_short() {
    let sleep = text("(: > sleeping; sleep 3600); echo survived");
    let execute = format!("{sleep}\n call_host execute\n pop\n ret");
    let read_pipe =
        format!("{sleep}\n ldc_i32 2\n call_host stream_open\n call_host stream_get\n pop\n ret");
    for ending in [execute, read_pipe] {
        let program = Program::that_logs_and_then(&ending);
        let output = program.command().args(["--timeout", "0.5"]).output().unwrap();
        assert_eq!(output.status.code(), Some(70));

        let program = Program::that_logs_and_then(&ending);
        let mut child =
            program.start(program.command().stdout(Stdio::piped()).stderr(Stdio::piped()));
        program.wait_for_file("sleeping", &mut child);
        assert_eq!(end_by(&mut child, Signal::TERM), Some(Signal::TERM.as_raw()));
        assert_eq!(child.wait_with_output().unwrap().stdout, b"started\n");
    }
}

#[test]
fn non_blocking_streams_are_waited_for() {
    const BYTES: usize = 300_000;
    for stream in [1, 2] {
        let program = Program::new(&format!(
            ".local byte: i32
             again: ldc_i32 0\n call_host stream_get_byte\n store_local byte
                    load_local byte\n ldc_i32 0\n lt_i32\n jnz done
                    ldc_i32 {stream}\n load_local byte\n call_host stream_put_byte\n jmp again
             done:  ret"
        ));
        let (input, mut feeder) = io::pipe().unwrap();
        let (mut reader, output) = io::pipe().unwrap();
        ioctl_fionbio(&input, true).unwrap();
        ioctl_fionbio(&output, true).unwrap();
        let mut command = program.command();
        command.stdin(input).stdout(output.try_clone().unwrap()).stderr(output);
        let mut child = command.spawn().unwrap();
        drop(command);

        // The pauses let the program find its input empty, and then its output full.
        thread::sleep(Duration::from_millis(100));
        thread::spawn(move || feeder.write_all(&vec![b'x'; BYTES]));
        thread::sleep(Duration::from_millis(100));
        assert_eq!(reader.read_to_end(&mut Vec::new()).unwrap(), BYTES);
        assert!(child.wait().unwrap().success());
    }
}

/// A scratch folder with the object `a.cil`.
struct Program(TempDir);

impl Program {
    fn new(body_of_main: &str) -> Self {
        let assembly = format!(".cil 2\n.method main()\n{body_of_main}\n.end\n");
        let file = Sources::default().add("a.s", assembly.into()).unwrap();
        let object = ct_cil::asm::assemble(&file, Default::default(), &mut Diagnostics::default());
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.cil"), object.unwrap()).unwrap();
        Self(folder)
    }

    /// It prints `started`, writes `kept` to the file `log`, and creates `ready`, flushing nothing.
    fn that_logs_and_then(ending: &str) -> Self {
        let create = |name| format!("{}\n ldc_i32 1\n call_host stream_open", text(name));
        let lines = [
            "ldc_str \"started\"\n print_const",
            &create("log"),
            &text("kept"),
            "call_host stream_write",
            &create("ready"),
            "pop",
            ending,
        ];
        Self::new(&lines.join("\n"))
    }

    fn command(&self) -> Command {
        let mut command = Command::new(CTVM);
        command.args(["a.cil", "--dir", ".", "--allow-exec"]);
        command.current_dir(&self.0).stdin(Stdio::piped());
        command
    }

    /// Returns once the program has written all that it must not lose.
    fn start(&self, command: &mut Command) -> Child {
        // A child inherits a signal that we ignore, but gets the default for one that we handle.
        for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
            signal_hook::flag::register_conditional_default(signal.as_raw(), Arc::new(true.into()))
                .unwrap();
        }
        let mut child = command.spawn().unwrap();
        self.wait_for_file("ready", &mut child);
        child
    }

    fn wait_for_file(&self, name: &str, child: &mut Child) {
        while !self.0.path().join(name).exists() {
            assert_eq!(child.try_wait().unwrap(), None);
            thread::sleep(Duration::from_millis(2));
        }
    }

    fn is_ready(&self) -> bool {
        self.0.path().join("ready").exists()
    }

    fn create(&self, name: &str) -> File {
        File::create(self.0.path().join(name)).unwrap()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

/// The instructions that push a text and its size.
fn text(string: &str) -> String {
    format!("ldc_str \"{string}\"\n call_host text_of\n ldc_i32 {}", string.len())
}

/// Gives the signal that the process has ended by.
fn end_by(child: &mut Child, signal: Signal) -> Option<i32> {
    let _silent_input = child.stdin.take();
    kill_process(Pid::from_child(child), signal).unwrap();
    child.wait().unwrap().signal()
}
