package dev.tailcut.files.logs;

import dev.tailcut.files.csv.ColumnName;
import java.util.Arrays;
import java.util.Locale;

/** What a field says of a request, the names that logs give it in order of preference, and the values it can have. */
enum Role {
    BACKEND_TIME("""
            upstreamresponsetime urt upstreamtime upstreamrt upstreamlatency upstreamduration upstreamservicetime
            xenvoyupstreamservicetime targetprocessingtime backendprocessingtime originduration origintime backendtime
            backendresponsetime backendlatency backendduration apptime servicetime tr"""),
    WHOLE_TIME("""
            requesttime rt reqtime duration requestduration totaltime totalduration elapsed elapsedtime responsetime
            resptime latency timetaken took total seconds metricvalue datavalue service ta upstreamheadertime uht"""),
    /** The wait in the proxy's queue. */
    WAIT("tw"),
    START("starttime startutc startlocal start startedat started arrival arrivaltime"),
    /** When the line was written, unless the format says that it is the start. */
    STAMP("msec timestamp ts time timeiso8601 timelocal datetime date"),
    /** The date, where the time of day is in a field of its own. */
    DAY("date day"),
    METHOD("requestmethod method httpmethod csmethod verb"),
    /** A path, a URL, or a whole request line. */
    TARGET("""
            requesturi requestline request req url requesturl httpurl uri target requestpath path httppath csuristem
            xenvoyoriginpath endpoint route page name label"""),
    QUERY("args querystring query requestquery csuriquery"),
    HOST("httphost requesthost authority host vhost"),
    /** A load test's or an export's own name for a kind of request. */
    LABEL("kind label request name endpoint route page operation transaction"),
    STATUS("status statuscode responsecode downstreamstatus httpstatus responsestatus elbstatuscode scstatus code"),
    RESULT("success result outcome ok status"),
    RETRIES("retries retryattempts"),
    BACKEND("""
            upstreamaddr upstreamaddress upstreamhost serviceaddr serviceurl targetip serverip upstream ua
            server backend dyno pod instance"""),
    SERVICE("proxyupstreamname upstreamcluster servicename backendservicename targetgrouparn pool backend"),
    CACHE("xedgeresulttype upstreamcachestatus cachestatus"),
    /** In k6's output, which of a request's many figures the row holds. */
    METRIC("metricname metric");

    /** As long as a host's name can be. */
    private static final int MAX_BACKEND_CHARS = 256;

    /** With a space before and after each. */
    private final String names;

    Role(String names) {
        this.names = " " + names.replace('\n', ' ') + " ";
    }

    static boolean isKnown(String field) {
        return new ColumnName(field).namesDuration() || Arrays.stream(values()).anyMatch(role -> role.rank(field) >= 0);
    }

    /** A field's name without its case and punctuation, which exports change. */
    static String plain(String field) {
        return field.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9]", "");
    }

    boolean allows(String value) {
        return switch (this) {
            case BACKEND_TIME, WHOLE_TIME, WAIT -> TimeField.isDuration(value);
            case START, STAMP -> Timestamps.isTimestamp(value);
            case DAY -> value.indexOf(':') < 0 && Timestamps.isTimestamp(value + " 00:00");
            case METHOD -> value.matches("[A-Za-z-]+");
            case TARGET -> value.matches("([A-Z-]+ )?(/|https?://).*");
            case HOST -> value.indexOf(' ') < 0;
            case LABEL -> value.chars().anyMatch(Character::isLetter);
            case STATUS -> value.matches("(0+|[1-5]\\d\\d)(\\.0+)?");
            case RETRIES -> value.matches("\\+?\\d+");
            // "ua" may also be the user agent, and "server" a product's name.
            case BACKEND -> value.length() < MAX_BACKEND_CHARS && !value.matches("[A-Za-z][\\w-]*/\\d+\\.\\d.*");
            case SERVICE, CACHE, QUERY, RESULT, METRIC -> true;
        };
    }

    /**
     * Returns how well a field's name suits the role, where lower is better, or -1 if it does not. Case, punctuation
     * and a unit do not count. A nested field may go by the last part of its path, unless it is one of a message's
     * headers.
     */
    int rank(String field) {
        int rank = rankOfWhole(field);
        return rank >= 0 || field.contains("headers.")
                ? rank
                : rankOfWhole(field.substring(field.lastIndexOf('.') + 1));
    }

    private int rankOfWhole(String name) {
        int rank = names.indexOf(" " + plain(name) + " ");
        return rank >= 0 || name.chars().anyMatch(Character::isDigit)
                ? rank
                : names.indexOf(" " + new ColumnName(name).stem().replace(" ", "") + " ");
    }
}
