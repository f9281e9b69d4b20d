-- A project as format version 1 wrote it. It never changes.
PRAGMA application_id = 1396994923;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE bookmarks (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "bookmarks" VALUES('event','1');
CREATE TABLE events (
        key INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, time_ns INTEGER NOT NULL,
        kind TEXT NOT NULL, review TEXT NOT NULL, comment TEXT NOT NULL
    );
INSERT INTO "events" VALUES(1,'tomieda',-31535965000000000,'blast','reviewed','Tomieda readings, with invented details');
CREATE TABLE instruments (
        key INTEGER PRIMARY KEY AUTOINCREMENT, network TEXT NOT NULL, station TEXT NOT NULL, location TEXT NOT NULL,
        channel TEXT NOT NULL, start_ns INTEGER NOT NULL, end_ns INTEGER NOT NULL, rate_hz REAL, azimuth_deg REAL,
        dip_deg REAL, response BLOB
    );
INSERT INTO "instruments" VALUES(1,'','FO','','HHZ',-9223372036854775807,9223372036854775807,100.0,NULL,NULL,X'789C9594CF8FA23014C7EFFE150D174F524A3266C794CE4171C764D40DE864333746DE2A19282C2DBAFEF7DB4251D8AC267221BCEFE7FD2CAFF4E54F96A2239422C9B93724B63344C077799CF0BD37DC6EE6A36FC31736A0F359B80A652415F573F9869413179E7590B298607C3A9DEC5FB1E0765EEEB192B068484C2C247607C8A27793C022B66BB1014234CCAB72074C402262105F141B83D696795CA5C0D69FE2C71911FBC9762936B6ABBC0D164CE717A680FC5314675D41CB6A40E3D312220931731D773C22EEC8251B673C7972270EB19F1DF23C763E286E21EDB00279CACB2FA4A6009E5597AB0B6E7A32D6F9DAD895F2A60459C5802A9E48CF9AF9DF03DF0F2DE6D80EC5AD78A573BEBF83B7EA85F7533836991B7EE96FFCA0C52FE2050F1379F1D5BD4419308AEB578BE02E43A7878873484D5FAFAF1F164AF35D1D74DA1DC0E3AD3EDEECC3ED2A871914F2F03FB8163A601865450A813A66469C9AE858AE5800A2C8B9E8989471C1852CAB0CB80C818B4426C7449EBB8462DEA3B4AA439B4767686C7D6E5EC2EF4AEDD899118D5C3FFBD8821795DCAAB6445F680F7589C3FEB9B6A77BCB91AE2B793FE474BD5D6D6E44BDE1ACD3DD1D0DC5FF0E542D5BF3CB99C5C266B3EADDC366F9D49583FB770E1BFC05999B5161');
CREATE TABLE origins (
        key INTEGER PRIMARY KEY AUTOINCREMENT, event_key INTEGER NOT NULL, created_ns INTEGER NOT NULL,
        model_name TEXT NOT NULL, time_ns INTEGER NOT NULL, latitude REAL NOT NULL, longitude REAL NOT NULL,
        depth_km REAL NOT NULL, rms_s REAL NOT NULL, picks_used INTEGER NOT NULL, details TEXT NOT NULL
    );
INSERT INTO "origins" VALUES(1,1,1797835922809667253,'tottori',-31535967958043843,3.53778310901509129848e+01,1.3436276818855102988e+02,0.0,1.13956623894187175638e-01,5,'{"semi_major_km": 3.9562599606301103, "semi_minor_km": 1.2948152511655793, "major_azimuth_deg": 169.51631573072726, "depth_low_km": 0.0, "depth_high_km": 0.0, "gap_deg": 223.75244903564453, "status": "located", "secondary_gap_deg": 292.3956985473633, "nearest_km": 10.144788264902381, "stations_used": 5, "blunders": 0, "east_error_km": 0.7711355609313795, "north_error_km": 1.8564665512900878, "depth_error_km": 0.0, "time_error_s": 0.169327246830758, "velocity_factor": 1.0, "velocity_factor_error": 0.0, "model_error": 0.010592257529864623, "depth_fixed": true, "time_fixed": false, "other_minima": []}');
INSERT INTO "origins" VALUES(2,1,1797835922818452526,'tottori',-31535967833350961,3.53782700674998693566e+01,1.34362799655248153383e+02,1.05863528073762513947e+00,1.14359633090993020876e-01,5,'{"semi_major_km": 5.644549573745345, "semi_minor_km": 1.9522537094838752, "major_azimuth_deg": 154.60771564948368, "depth_low_km": -0.25, "depth_high_km": 9.969567573232492, "gap_deg": 224.07662963867188, "status": "located", "secondary_gap_deg": 292.4789733886719, "nearest_km": 10.172489696882495, "stations_used": 5, "blunders": 0, "east_error_km": 1.407961711400328, "north_error_km": 2.302576482605521, "depth_error_km": 5.03288184079218, "time_error_s": 0.31085513336325477, "velocity_factor": 1.0, "velocity_factor_error": 0.0, "model_error": 0.01, "depth_fixed": false, "time_fixed": false, "other_minima": []}');
CREATE TABLE picks (
        key INTEGER PRIMARY KEY AUTOINCREMENT, event_key INTEGER NOT NULL, station TEXT NOT NULL, phase TEXT NOT NULL,
        time_ns INTEGER NOT NULL, uncertainty_s REAL, network TEXT NOT NULL, location TEXT NOT NULL,
        channel TEXT NOT NULL, late_uncertainty_s REAL, polarity TEXT NOT NULL, onset TEXT NOT NULL,
        method TEXT NOT NULL, amplitude_nm REAL, period_s REAL, excluded INTEGER NOT NULL
    );
INSERT INTO "picks" VALUES(1,1,'MZ','P',-31535960400000000,0.1,'','00','HHZ',0.2,'up','emergent','automatic',NULL,NULL,0);
INSERT INTO "picks" VALUES(2,1,'FO','P',-31535966000000000,0.1,'','','',NULL,'','','',NULL,NULL,0);
INSERT INTO "picks" VALUES(3,1,'OY','P',-31535963150000000,0.1,'','','',NULL,'','','',NULL,NULL,0);
INSERT INTO "picks" VALUES(4,1,'HM','P',-31535956860000000,0.1,'','','',NULL,'','','',NULL,NULL,0);
INSERT INTO "picks" VALUES(5,1,'IZ','P',-31535956780000000,0.1,'','','',NULL,'','','',NULL,NULL,0);
INSERT INTO "picks" VALUES(6,1,'FO','IAML',-31535965000000000,NULL,'','','',NULL,'','','',120.0,0.2,0);
INSERT INTO "picks" VALUES(7,1,'FO','S',-31535965000000000,NULL,'','','',NULL,'','','',NULL,NULL,1);
CREATE TABLE settings (key INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, value TEXT NOT NULL);
INSERT INTO "settings" VALUES(1,'model','{"layers": [{"depth_km": 0.0, "vp_km_s": 4.75, "vs_km_s": 2.778, "vp_gradient": 0.0, "vs_gradient": 0.0}, {"depth_km": 1.0, "vp_km_s": 6.05, "vs_km_s": 3.538, "vp_gradient": 0.0, "vs_gradient": 0.0}, {"depth_km": 16.0, "vp_km_s": 6.6, "vs_km_s": 3.86, "vp_gradient": 0.0, "vs_gradient": 0.0}, {"depth_km": 32.0, "vp_km_s": 7.8, "vs_km_s": 4.46, "vp_gradient": 0.0, "vs_gradient": 0.0}], "name": "tottori", "moho_km": null, "reflector_km": 16.5, "flat_earth": false}');
INSERT INTO "settings" VALUES(2,'location','{"uncertainty": "posterior", "fix_depth_km": null, "origin_time": "free", "solve_velocity": false, "model_error": 0.01, "robust": true, "p_uncertainty_s": 0.05, "s_uncertainty_s": 0.1, "magnitudes": {"ml_spreading": 1.11, "ml_attenuation": 0.00189, "ml_constant": -2.09, "md_slope": 2.97, "md_distance": 0.0, "md_constant": -2.55, "corrections": [{"station": "FO", "ml": 0.1, "md": 0.0}]}}');
CREATE TABLE solutions (
        event_key INTEGER PRIMARY KEY, origin_key INTEGER, status TEXT NOT NULL, magnitude REAL, magnitude_kind TEXT,
        is_current INTEGER NOT NULL
    );
INSERT INTO "solutions" VALUES(1,2,'located',1.22935177617981139519e+00,'ML',1);
CREATE TABLE stations (
        key INTEGER PRIMARY KEY AUTOINCREMENT, code TEXT NOT NULL, latitude REAL NOT NULL, longitude REAL NOT NULL,
        elevation_m REAL NOT NULL, network TEXT NOT NULL, sensor_depth_m REAL NOT NULL, start_ns INTEGER, end_ns INTEGER
    );
INSERT INTO "stations" VALUES(1,'TT',35.51469,134.23778,10.0,'XX',5.0,-100000000000000000,1000000000000000000);
INSERT INTO "stations" VALUES(2,'CZ',35.26947,134.29356,300.0,'',0.0,NULL,NULL);
INSERT INTO "stations" VALUES(3,'SN',35.4105,134.02036,200.0,'',0.0,NULL,NULL);
INSERT INTO "stations" VALUES(4,'KY',35.43922,133.83386,100.0,'',0.0,NULL,NULL);
INSERT INTO "stations" VALUES(5,'MZ',34.98667,134.44458,200.0,'',0.0,NULL,NULL);
INSERT INTO "stations" VALUES(6,'OY',35.32181,134.66578,230.0,'',0.0,NULL,NULL);
INSERT INTO "stations" VALUES(7,'IZ',34.97222,134.88764,230.0,'',0.0,NULL,NULL);
INSERT INTO "stations" VALUES(8,'HM',35.22653,135.0435,250.0,'',0.0,NULL,NULL);
INSERT INTO "stations" VALUES(9,'FO',35.33053,134.26725,200.0,'',0.0,NULL,NULL);
CREATE TABLE waveforms (
        key INTEGER PRIMARY KEY AUTOINCREMENT, path TEXT NOT NULL, format TEXT NOT NULL, network TEXT NOT NULL,
        station TEXT NOT NULL, location TEXT NOT NULL, channel TEXT NOT NULL, start_ns INTEGER NOT NULL,
        end_ns INTEGER NOT NULL, rate_hz REAL NOT NULL
    );
INSERT INTO "waveforms" VALUES(1,'records/fo.mseed','MSEED','','FO','','HHZ',0,10000000000,100.0);
CREATE INDEX picks_by_event ON picks (event_key);
CREATE INDEX origins_by_event ON origins (event_key);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('stations',9);
INSERT INTO "sqlite_sequence" VALUES('events',1);
INSERT INTO "sqlite_sequence" VALUES('picks',7);
INSERT INTO "sqlite_sequence" VALUES('settings',2);
INSERT INTO "sqlite_sequence" VALUES('waveforms',1);
INSERT INTO "sqlite_sequence" VALUES('instruments',1);
INSERT INTO "sqlite_sequence" VALUES('origins',2);
COMMIT;
