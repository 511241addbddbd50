<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name" translatable="false">Notes</string>
    <string name="notes">Notes</string>
    <string name="new_note">New note</string>
    <string name="new_folder">New folder</string>
    <string name="open_note">Open the note</string>
    <string name="open_folder">Open the folder</string>
    <string name="open_file">Open the file</string>
    <string name="save_note">Save the note</string>
    <string name="save_file">Save the file</string>
    <string name="delete_note">Delete the note</string>
    <string name="delete_file">Delete the file</string>
    <string name="rename_folder">Rename the folder</string>
    <string name="rename_file">Rename the file</string>
    <string name="share_note">Share the note</string>
    <string name="share_folder">Share the folder</string>
    <string name="print_note">Print the note</string>
    <string name="save">Save</string>
    <string name="delete">Delete</string>
    <string name="share">Share</string>
    <string name="cancel">Cancel</string>
    <string name="help">Help</string>
    <string name="note_is_empty">The note is empty.</string>
    <string name="folder_is_empty">The folder is empty.</string>
    <string name="file_is_too_large">The file is too large.</string>
    <string name="folder_is_too_large">The folder is too large.</string>
    <string name="delete_folder">Delete the folder</string>
</resources>
