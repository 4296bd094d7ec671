-- Stands in for your own table of transcripts.
CREATE OR REPLACE TABLE ted_text AS
SELECT youtube_id, text FROM read_csv('talks.csv', header = true, all_varchar = true);
