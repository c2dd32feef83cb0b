// The VS Code extension: it starts `elrpc lsp` for .elrp files.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("elrp").get("command");
  client = new LanguageClient("elrp", { command, args: ["lsp"] }, { documentSelector: ["elrp"] });
  return client.start();
};

exports.deactivate = () => client?.stop();
