<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="notes">Notes</string>
    <string name="new_note">Nouvelle note</string>
    <string name="new_folder">Nouveau dossier</string>
    <string name="open_note">Ouvrir la note</string>
    <string name="open_folder">Ouvrir le dossier</string>
    <string name="open_file">Ouvrir le fichier</string>
    <string name="save_note">Enregistrer la note</string>
    <string name="save_file">Enregistrer le fichier</string>
    <string name="delete_note">Supprimer la note</string>
    <string name="delete_file">Supprimer le fichier</string>
    <string name="rename_folder">Renommer le dossier</string>
    <string name="rename_file">Renommer le fichier</string>
    <string name="share_note">Partager la note</string>
    <string name="share_folder">Partager le dossier</string>
    <string name="print_note">Imprimer la note</string>
    <string name="save">Enregistrer</string>
    <string name="delete">Supprimer</string>
    <string name="share">Partager</string>
    <string name="cancel">Annuler</string>
    <string name="help">Aide</string>
    <string name="note_is_empty">La note est vide.</string>
    <string name="folder_is_empty">Le dossier est vide.</string>
    <string name="file_is_too_large">Le fichier est trop grand.</string>
    <string name="folder_is_too_large">Le dossier est trop grand.</string>
</resources>
