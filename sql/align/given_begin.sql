-- Forget the links that were supplied before.
delete from model.coded.link;
