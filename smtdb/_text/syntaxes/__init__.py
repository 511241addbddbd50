"""The syntaxes of messages. Each says what is a code, and how text is escaped."""
