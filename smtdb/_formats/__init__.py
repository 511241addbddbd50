"""Every file goes in and out through here. docs/architecture.md says how to add a format."""
