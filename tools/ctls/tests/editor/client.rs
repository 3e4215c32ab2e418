//! A small editor. In the texts that it is given, `‸` marks the cursor.

use std::collections::HashMap;
use std::io::{BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Editor {
    server: Child,
    pub input: ChildStdin,
    pub output: BufReader<ChildStdout>,
    folder: TempDir,
    /// The server's answer to `initialize`.
    pub capabilities: Value,
    /// Whether URIs are sent as the protocol demands, or with nothing escaped.
    pub escapes_uris: bool,
    /// What the server has asked.
    pub asked: Vec<Request>,
    /// The latest that was published, by URI.
    published: HashMap<String, Value>,
    /// The last id or version that was used.
    counter: i32,
}

impl Editor {
    pub fn new() -> Self {
        let kinds = json!({ "valueSet": Vec::from_iter(1..=25) });
        let literals = json!({ "codeActionKind": { "valueSet": ["quickfix"] } });
        let abilities = json!({
            "codeAction": { "codeActionLiteralSupport": literals, "isPreferredSupport": true },
            "completion": { "completionItemKind": kinds },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds },
            "publishDiagnostics": { "relatedInformation": true },
        });
        Self::with(&[], json!({ "textDocument": abilities }))
    }

    pub fn with(arguments: &[&str], capabilities: Value) -> Self {
        let mut editor = Self::uninitialised(arguments);
        let mut answer =
            editor.request("initialize", json!({ "capabilities": capabilities })).unwrap();
        editor.capabilities = answer["capabilities"].take();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uninitialised(arguments: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_ctls"));
        command
            .args(arguments)
            .current_dir(&folder)
            .env("XDG_CACHE_HOME", folder.path().join("cache"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (input, output) = (server.stdin.take().unwrap(), server.stdout.take().unwrap());
        let (capabilities, asked, published, counter) = Default::default();
        let output = BufReader::new(output);
        Self {
            server,
            input,
            output,
            folder,
            capabilities,
            escapes_uris: true,
            asked,
            published,
            counter,
        }
    }

    /// Closes the server's input, and gives its exit status and its messages.
    pub fn hang_up(mut self) -> (i32, String) {
        drop(self.input);
        let mut messages = String::new();
        self.server.stderr.take().unwrap().read_to_string(&mut messages).unwrap();
        (self.server.wait().unwrap().code().unwrap(), messages)
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    /// Sends a notification whose parameters need not be valid JSON or UTF-8.
    pub fn notify_raw(&mut self, method: &str, params: &[u8]) {
        let start = format!(r#"{{"jsonrpc":"2.0","method":"{method}","params":"#);
        let content = [start.as_bytes(), params, b"}"].concat();
        write!(self.input, "Content-Length: {}\r\n\r\n", content.len()).unwrap();
        self.input.write_all(&content).unwrap();
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        self.counter += 1;
        let request = Request::new(self.counter.into(), method.into(), params);
        Message::from(request).write(&mut self.input).unwrap();
        loop {
            if let Some(response) = self.receive() {
                assert_eq!(response.id, self.counter.into());
                return response.response_result;
            }
        }
    }

    /// Waits for one message, and gives it if it is a response.
    pub fn receive(&mut self) -> Option<lsp_server::Response> {
        match Message::read(&mut self.output).unwrap() {
            Some(Message::Response(response)) => return Some(response),
            Some(Message::Request(request)) => self.asked.push(request),
            Some(Message::Notification(Notification { method, params })) => {
                assert_eq!(method, "textDocument/publishDiagnostics");
                self.published.insert(params["uri"].as_str().unwrap().into(), params);
            }
            None => {
                panic!("{}", std::io::read_to_string(self.server.stderr.take().unwrap()).unwrap())
            }
        }
        None
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.path(name).display().to_string();
        if !self.escapes_uris {
            return format!("file://{path}");
        }
        format!("file://{}", path.replace(' ', "%20").replace('£', "%C2%A3"))
    }

    pub fn save(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    /// Gives the parameters of a request at the cursor.
    pub fn open(&mut self, name: &str, marked: &str) -> Value {
        let (uri, text) = (self.uri(name), marked.replace('‸', ""));
        let document = json!({ "uri": uri, "languageId": "", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        let before = marked.split('‸').next().unwrap();
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        json!({ "textDocument": { "uri": uri }, "position": position })
    }

    pub fn edit(&mut self, name: &str, place: [u32; 4], text: &str) {
        self.change(name, json!([{ "range": range(place), "text": text }]));
    }

    pub fn change(&mut self, name: &str, changes: Value) {
        self.counter += 1;
        let document = json!({ "uri": self.uri(name), "version": self.counter });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// Opens a text, and asks `textDocument/FEATURE` at its cursor.
    pub fn ask(&mut self, feature: &str, name: &str, marked: &str) -> Value {
        let params = self.open(name, marked);
        self.request(&format!("textDocument/{feature}"), params).unwrap()
    }

    /// What has been published of a file so far.
    pub fn heard(&self, name: &str) -> Value {
        self.published.get(&self.uri(name)).cloned().unwrap_or_default()
    }

    /// The diagnostics of a file, once the server has caught up, which it does before any answer.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        self.request("nothing", Value::Null).unwrap_err();
        list(&self.heard(name)["diagnostics"]).to_vec()
    }

    /// The same, each as its range and the first line of its message.
    pub fn errors(&mut self, name: &str) -> Vec<String> {
        let brief = |found: &Value| {
            format!(
                "{} {}",
                shown(&found["range"]),
                text(&found["message"]).lines().next().unwrap()
            )
        };
        self.diagnostics(name).iter().map(brief).collect()
    }

    /// A location as `NAME LINE:COLUMN-LINE:COLUMN`.
    pub fn place(&self, location: &Value) -> String {
        format!(
            "{} {}",
            text(&location["uri"]).replace(&self.uri(""), ""),
            shown(&location["range"])
        )
    }
}

pub const NONE: [&str; 0] = [];

pub fn range([line, column, end_line, end_column]: [u32; 4]) -> Value {
    json!({
        "start": { "line": line, "character": column },
        "end": { "line": end_line, "character": end_column },
    })
}

pub fn shown(range: &Value) -> String {
    let position = |end| format!("{}:{}", range[end]["line"], range[end]["character"]);
    format!("{}-{}", position("start"), position("end"))
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no text"))
}
