package dev.tailcut.logs;

import dev.tailcut.trace.csv.ColumnName;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** What a field says of a request, the names that logs give it in order of preference, and the values it can have. */
enum Role {
    BACKEND_TIME(
            TimeField::isDuration,
            """
            upstreamresponsetime urt upstreamtime upstreamrt upstreamlatency upstreamduration upstreamservicetime
            xenvoyupstreamservicetime targetprocessingtime backendprocessingtime originduration origintime backendtime
            backendresponsetime backendlatency backendduration apptime servicetime tr"""),
    WHOLE_TIME(
            TimeField::isDuration,
            """
            requesttime rt reqtime duration requestduration totaltime totalduration elapsed elapsedtime responsetime
            resptime latency timetaken took total seconds metricvalue datavalue service ta upstreamheadertime uht"""),
    /** The wait in the proxy's queue. */
    WAIT(TimeField::isDuration, "tw"),
    START(Timestamps::isTimestamp, "starttime startutc startlocal start startedat started arrival arrivaltime"),
    /** When the line was written, unless the format says that it is the start. */
    STAMP(Timestamps::isTimestamp, "msec timestamp ts time timeiso8601 timelocal datetime date"),
    /** The date, where the time of day is in a field of its own. */
    DAY(value -> value.indexOf(':') < 0 && Timestamps.isTimestamp(value + " 00:00"), "date day"),
    METHOD(value -> value.matches("[A-Za-z-]+"), "requestmethod method httpmethod csmethod verb"),
    /** A path, a URL, or a whole request line. */
    TARGET(
            value -> value.matches("([A-Z-]+ )?(/|https?://).*"),
            """
            requesturi requestline request req url requesturl httpurl uri target requestpath path httppath csuristem
            endpoint route page name label"""),
    QUERY(value -> true, "args querystring query requestquery csuriquery"),
    HOST(value -> value.indexOf(' ') < 0, "httphost requesthost authority host vhost"),
    /** A load test's or an export's own name for a kind of request. */
    LABEL(value -> value.matches(".*\\p{L}.*"), "kind label request name endpoint route page operation transaction"),
    STATUS(
            value -> value.matches("(0+|[1-5]\\d\\d)(\\.0+)?"),
            "status statuscode responsecode downstreamstatus httpstatus responsestatus elbstatuscode scstatus code"),
    RESULT(value -> true, "success result outcome ok status"),
    RETRIES(value -> value.matches("\\+?\\d+"), "retries retryattempts"),
    BACKEND(
            value -> value.length() < 200 && !value.startsWith("Mozilla"),
            """
            upstreamaddr upstreamaddress upstreamhost serviceaddr serviceurl targetip upstream ua backend server dyno
            pod instance"""),
    /** In k6's output, which of a request's many figures the row holds. */
    METRIC(value -> true, "metricname metric");

    private final Predicate<String> allows;
    private final List<String> names;

    Role(Predicate<String> allows, String names) {
        this.allows = allows;
        this.names = List.of(names.split("\\s+"));
    }

    static boolean isKnown(String field) {
        return new ColumnName(field).namesDuration() || Arrays.stream(values()).anyMatch(role -> role.rank(field) >= 0);
    }

    boolean allows(String value) {
        return allows.test(value);
    }

    /**
     * Returns how well a field's name suits the role, where 0 is best, or -1 if it does not. Case, punctuation and a unit
     * do not count. A nested field may go by the last part of its path, unless it is one of a message's headers.
     */
    int rank(String field) {
        int rank = rankOfWhole(field);
        return rank >= 0 || field.contains("headers.") ? rank : rankOfWhole(field.substring(field.lastIndexOf('.') + 1));
    }

    private int rankOfWhole(String name) {
        int rank = names.indexOf(name.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", ""));
        var column = new ColumnName(name);
        return rank >= 0 || name.chars().anyMatch(Character::isDigit) ? rank : names.indexOf(column.stem().replace(" ", ""));
    }
}
