-- Start collecting a dictionary's word pairs.
create or replace temp table collected as from model.coded.dictionary limit 0;
