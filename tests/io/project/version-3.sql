-- A project as format version 3 wrote it. It never changes.
PRAGMA application_id = 1396994923;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE bookmarks (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE differential_times (key INTEGER PRIMARY KEY AUTOINCREMENT, names TEXT NOT NULL, data BLOB NOT NULL);
INSERT INTO "differential_times" VALUES(1,'[["1", "2"], [["", "S0", "P"]]]',X'934E554D5059010076007B276465736372273A20273C6934272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028312C292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A00000000934E554D5059010076007B276465736372273A20273C6934272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028312C292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A01000000934E554D5059010076007B276465736372273A20273C6934272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028312C292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A00000000934E554D5059010076007B276465736372273A20273C6638272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028312C292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200AFA7E6ABC7493883F934E554D5059010076007B276465736372273A20273C6634272C2027666F727472616E5F6F72646572273A2046616C73652C20277368617065273A2028312C292C207D2020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020202020200A0000003F');
CREATE TABLE documents (
        key INTEGER PRIMARY KEY AUTOINCREMENT, event_key INTEGER NOT NULL, format TEXT NOT NULL, data BLOB NOT NULL
    );
CREATE TABLE events (
        key INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, time_ns INTEGER NOT NULL,
        kind TEXT NOT NULL, review TEXT NOT NULL, comment TEXT NOT NULL
    );
INSERT INTO "events" VALUES(1,'1',1700000003378789922,'earthquake','unreviewed','');
CREATE TABLE imports (key INTEGER PRIMARY KEY AUTOINCREMENT, event_key INTEGER NOT NULL, fingerprint TEXT NOT NULL);
CREATE TABLE instruments (
        key INTEGER PRIMARY KEY AUTOINCREMENT, network TEXT NOT NULL, station TEXT NOT NULL, location TEXT NOT NULL,
        channel TEXT NOT NULL, start_ns INTEGER NOT NULL, end_ns INTEGER NOT NULL, rate_hz REAL, azimuth_deg REAL,
        dip_deg REAL, response BLOB
    );
CREATE TABLE origins (
        key INTEGER PRIMARY KEY AUTOINCREMENT, event_key INTEGER NOT NULL, created_ns INTEGER NOT NULL,
        model_name TEXT NOT NULL, time_ns INTEGER NOT NULL, latitude REAL NOT NULL, longitude REAL NOT NULL,
        depth_km REAL NOT NULL, rms_s REAL NOT NULL, picks_used INTEGER NOT NULL, details TEXT NOT NULL
    );
CREATE TABLE picks (
        key INTEGER PRIMARY KEY AUTOINCREMENT, event_key INTEGER NOT NULL, station TEXT NOT NULL, phase TEXT NOT NULL,
        time_ns INTEGER NOT NULL, uncertainty_s REAL, network TEXT NOT NULL, location TEXT NOT NULL,
        channel TEXT NOT NULL, late_uncertainty_s REAL, polarity TEXT NOT NULL, onset TEXT NOT NULL,
        method TEXT NOT NULL, amplitude_nm REAL, period_s REAL, excluded INTEGER NOT NULL
    , source_id TEXT NOT NULL DEFAULT '');
INSERT INTO "picks" VALUES(1,1,'S0','P',1700000001800362120,0.03,'','','',NULL,'','','',NULL,NULL,0,'');
INSERT INTO "picks" VALUES(2,1,'S0','S',1700000003227785116,0.06,'','','',NULL,'','','',NULL,NULL,0,'');
INSERT INTO "picks" VALUES(3,1,'S1','P',1700000003378789922,0.03,'','','',NULL,'','','',NULL,NULL,0,'');
INSERT INTO "picks" VALUES(4,1,'S2','P',1700000004293555913,0.03,'','','',NULL,'','','',NULL,NULL,0,'');
INSERT INTO "picks" VALUES(5,1,'S2','S',1700000007586076192,0.06,'','','',NULL,'','','',NULL,NULL,0,'');
INSERT INTO "picks" VALUES(6,1,'S3','P',1700000004338161429,0.03,'','','',NULL,'','','',NULL,NULL,0,'');
INSERT INTO "picks" VALUES(7,1,'S3','S',1700000007493480257,0.06,'','','',NULL,'','','',NULL,NULL,0,'');
INSERT INTO "picks" VALUES(8,1,'S4','P',1700000005710155836,0.03,'','','',NULL,'','','',NULL,NULL,0,'');
INSERT INTO "picks" VALUES(9,1,'S4','S',1700000009986671814,0.06,'','','',NULL,'','','',NULL,NULL,0,'');
CREATE TABLE placements (key INTEGER PRIMARY KEY AUTOINCREMENT, event_key INTEGER NOT NULL, value TEXT NOT NULL);
INSERT INTO "placements" VALUES(1,1,'[44.018, 12.012, 6.25, 1700000000000000000, 0.02, [0.01, 0, 0, 0, 0.01, 0, 0, 0, 0.04], "a1803afdd22532ed"]');
CREATE TABLE reported (
        key INTEGER PRIMARY KEY AUTOINCREMENT, event_key INTEGER NOT NULL, time_ns INTEGER NOT NULL,
        latitude REAL NOT NULL, longitude REAL NOT NULL, depth_km REAL, magnitude REAL, magnitude_kind TEXT NOT NULL,
        agency TEXT NOT NULL, rejected INTEGER NOT NULL
    );
CREATE TABLE settings (key INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, value TEXT NOT NULL);
INSERT INTO "settings" VALUES(1,'model','{"layers": [{"depth_km": 0, "vp_km_s": 5.3, "vs_km_s": 3.06, "vp_gradient": 0.0, "vs_gradient": 0.0}, {"depth_km": 4, "vp_km_s": 5.8, "vs_km_s": 3.35, "vp_gradient": 0.0, "vs_gradient": 0.0}, {"depth_km": 10, "vp_km_s": 6.3, "vs_km_s": 3.64, "vp_gradient": 0.0, "vs_gradient": 0.0}], "name": "learned 1", "moho_km": null, "reflector_km": null, "flat_earth": true, "corrections": {"delays": [{"network": "", "station": "S0", "p_s": 0.05, "s_s": 0.1, "mean_anomaly_s": [0.01, 0.02]}], "anomalies": {"latitude": 44.0, "longitude": 12.0, "spacing_km": 20.0, "nodes": [[0, 0, 0, 1, 0.01, 0.02]], "sources": [[1.0, 2.0, 6.0]], "remaining": 0.5, "reach_km": 5.0}}}');
INSERT INTO "settings" VALUES(2,'models','[{"layers": [{"depth_km": 0, "vp_km_s": 5.3, "vs_km_s": 3.06, "vp_gradient": 0.0, "vs_gradient": 0.0}, {"depth_km": 4, "vp_km_s": 5.8, "vs_km_s": 3.35, "vp_gradient": 0.0, "vs_gradient": 0.0}, {"depth_km": 10, "vp_km_s": 6.3, "vs_km_s": 3.64, "vp_gradient": 0.0, "vs_gradient": 0.0}], "name": "learned 1", "moho_km": null, "reflector_km": null, "flat_earth": true, "corrections": {"delays": [{"network": "", "station": "S0", "p_s": 0.05, "s_s": 0.1, "mean_anomaly_s": [0.01, 0.02]}], "anomalies": {"latitude": 44.0, "longitude": 12.0, "spacing_km": 20.0, "nodes": [[0, 0, 0, 1, 0.01, 0.02]], "sources": [[1.0, 2.0, 6.0]], "remaining": 0.5, "reach_km": 5.0}}}]');
INSERT INTO "settings" VALUES(3,'masters','{"1": {"latitude": 44.02, "longitude": 12.01, "depth_km": 6.0, "time_ns": null}}');
INSERT INTO "settings" VALUES(4,'design','{"scenarios": [{"name": "Existing network", "stations": [{"code": "S0", "latitude": 44.0854, "longitude": 12.0, "elevation_m": 0.0, "sensor_depth_m": 0.0, "is_on": true, "components": 3, "timing_error_s": 0.05, "noise_nm": 5.0, "status": "existing"}, {"code": "S1", "latitude": 43.8909, "longitude": 12.1381, "elevation_m": 0.0, "sensor_depth_m": 0.0, "is_on": true, "components": 3, "timing_error_s": 0.05, "noise_nm": 5.0, "status": "existing"}, {"code": "S2", "latitude": 44.0164, "longitude": 11.7365, "elevation_m": 0.0, "sensor_depth_m": 0.0, "is_on": true, "components": 3, "timing_error_s": 0.05, "noise_nm": 5.0, "status": "existing"}, {"code": "S3", "latitude": 44.1372, "longitude": 12.2489, "elevation_m": 0.0, "sensor_depth_m": 0.0, "is_on": true, "components": 3, "timing_error_s": 0.05, "noise_nm": 5.0, "status": "existing"}, {"code": "S4", "latitude": 43.7478, "longitude": 11.9384, "elevation_m": 0.0, "sensor_depth_m": 0.0, "is_on": true, "components": 3, "timing_error_s": 0.05, "noise_nm": 5.0, "status": "existing"}]}], "current": 0, "target": {"name": "Target", "latitudes": [43.7478, 43.7478, 44.1372, 44.1372], "longitudes": [11.736500000000007, 12.248899999999992, 12.248899999999992, 11.736500000000007]}, "allowed": [], "section": null, "centre": null}');
CREATE TABLE solutions (
        event_key INTEGER PRIMARY KEY, origin_key INTEGER, status TEXT NOT NULL, magnitude REAL, magnitude_kind TEXT,
        is_current INTEGER NOT NULL
    );
CREATE TABLE stations (
        key INTEGER PRIMARY KEY AUTOINCREMENT, code TEXT NOT NULL, latitude REAL NOT NULL, longitude REAL NOT NULL,
        elevation_m REAL NOT NULL, network TEXT NOT NULL, sensor_depth_m REAL NOT NULL, start_ns INTEGER, end_ns INTEGER
    , rank INTEGER NOT NULL DEFAULT 0);
INSERT INTO "stations" VALUES(1,'S0',44.0854,12.0,0.0,'',0.0,NULL,NULL,0);
INSERT INTO "stations" VALUES(2,'S1',43.8909,12.1381,0.0,'',0.0,NULL,NULL,0);
INSERT INTO "stations" VALUES(3,'S2',44.0164,11.7365,0.0,'',0.0,NULL,NULL,0);
INSERT INTO "stations" VALUES(4,'S3',44.1372,12.2489,0.0,'',0.0,NULL,NULL,0);
INSERT INTO "stations" VALUES(5,'S4',43.7478,11.9384,0.0,'',0.0,NULL,NULL,0);
CREATE TABLE waveforms (
        key INTEGER PRIMARY KEY AUTOINCREMENT, path TEXT NOT NULL, format TEXT NOT NULL, network TEXT NOT NULL,
        station TEXT NOT NULL, location TEXT NOT NULL, channel TEXT NOT NULL, start_ns INTEGER NOT NULL,
        end_ns INTEGER NOT NULL, rate_hz REAL NOT NULL
    , part TEXT NOT NULL DEFAULT '');
CREATE INDEX picks_by_event ON picks (event_key);
CREATE INDEX origins_by_event ON origins (event_key);
CREATE INDEX reported_by_event ON reported (event_key);
CREATE INDEX documents_by_event ON documents (event_key);
CREATE INDEX imports_by_event ON imports (event_key);
CREATE INDEX imports_by_fingerprint ON imports (fingerprint);
CREATE INDEX events_by_time ON events (time_ns);
CREATE INDEX waveforms_by_path ON waveforms (path);
CREATE INDEX instruments_by_station ON instruments (station);
CREATE INDEX placements_by_event ON placements (event_key);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('stations',5);
INSERT INTO "sqlite_sequence" VALUES('events',1);
INSERT INTO "sqlite_sequence" VALUES('picks',9);
INSERT INTO "sqlite_sequence" VALUES('settings',4);
INSERT INTO "sqlite_sequence" VALUES('differential_times',1);
INSERT INTO "sqlite_sequence" VALUES('placements',1);
COMMIT;
