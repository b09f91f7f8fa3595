package dev.tailcut.offline.verdict;

import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.Reading;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Something that a file does not show, what is assumed in its place, and how to settle it. The gravest come first. */
public enum Doubt {
    ONE_TIMESTAMP(
            "every line has the same timestamp, so the load is not known",
            "the load is light",
            Gap.ONE_TIMESTAMP,
            "give --rate"),
    FEW_REQUESTS("the file has too few requests to show a tail", "they are typical", null, "use a longer one"),
    NO_URL(
            "the file has no URLs, so it cannot show why requests are slow",
            "slow requests are unlucky ones and not heavy pages",
            Gap.NO_URL,
            ""),
    ONLY_LABELS(
            "the file has labels in place of URLs, and one label may stand for many pages",
            "slow requests are unlucky ones and not heavy pages",
            Gap.ONLY_LABELS,
            ""),
    RARE_URLS(
            "URLs of some kinds hardly ever repeat",
            "slow requests of those kinds are unlucky ones and not heavy pages",
            null,
            "use a longer log, or record a trace with pairs"),
    NO_QUERY(
            "the log leaves out the query",
            "requests for one path are the same work whatever their query",
            Gap.NO_QUERY,
            ""),
    NO_BODY(
            "a log does not show a request's body",
            "requests to one URL are the same work whatever their body",
            null,
            "record a trace with pairs, or make a dry run"),
    NO_METHOD("the file has no methods", "every request is a GET", Gap.NO_METHOD, ""),
    NO_TIMESTAMPS("the file has no timestamps", "the load is light", Gap.NO_TIMESTAMPS, "give --rate"),
    GUESSED_UNIT("the log does not give its times a unit", "the unit was guessed rightly", Gap.GUESSED_UNIT, ""),
    NO_SERVICE(
            "the file names no service, host or backend",
            "all the requests are for one service",
            Gap.NO_BACKENDS,
            "give that service's --backends N"),
    NO_HOST(
            "the routes go by host, and the log has none",
            "no request is for a host that a route names",
            null,
            "add the host to the log"),
    OPERATIONS(
            "a log does not show which operations a request runs",
            "every request on a graphql or json-rpc route only reads",
            null,
            "make a dry run"),
    STICKY(
            "a log does not show who sends the sticky cookie",
            "no client is held to one backend by it",
            null,
            "make a dry run"),
    POSTS(
            "a log does not show whether a POST only reads",
            "every POST must run only once",
            null,
            "give the POSTs that only read a route, and plan again with --config"),
    SLOWER_BACKENDS(
            "some backends are always slower for the same URLs, and the log names no service",
            "the slower backends are another service",
            Gap.NO_SERVICE,
            "give --config"),
    PEERS(
            "the log names no service",
            "backends that answer the same URLs are one service",
            Gap.NO_SERVICE,
            "give --config"),
    NO_BACKENDS(
            "the file names no backends",
            "there is one address, so that no slow backend can be avoided",
            Gap.NO_BACKENDS,
            ""),
    MISSES(
            "a URL is slow more often when it has not been asked for lately",
            "such slow requests are cache misses, which a copy would meet too",
            null,
            "record a trace with pairs, or make a dry run"),
    WHOLE_TIME(
            "the times are those of whole requests",
            "the slow ones were slow at the backend and not at the client",
            Gap.WHOLE_TIME,
            ""),
    SAME_WORK(
            "a log does not show cookies or a backend's cache",
            "one URL is the same work for every user",
            null,
            "make a dry run"),
    NOTHING_SHARED(
            "the file shows no sign of a busy shared database or CPU",
            "extra copies slow nothing else",
            null,
            "make a dry run");

    /** The assumptions that can hide a gain. The others can only overstate one. */
    public static final Set<Doubt> AGAINST_A_GAIN = Set.of(POSTS, SLOWER_BACKENDS, NO_BACKENDS, MISSES);

    private final String lack;
    private final String assumed;
    private final @Nullable Gap gap;
    private final String otherRemedy;

    Doubt(String lack, String assumed, @Nullable Gap gap, String otherRemedy) {
        this.lack = lack;
        this.assumed = assumed;
        this.gap = gap;
        this.otherRemedy = otherRemedy;
    }

    /** Why it must be assumed, as a clause. */
    public String lack() {
        return lack;
    }

    /** What is assumed, as a clause. */
    public String assumed() {
        return assumed;
    }

    /** What would settle it, as a command. A field is named as the tool that wrote the file names it. */
    public String remedy(Reading reading) {
        if (gap == null) {
            return otherRemedy;
        }
        return reading.gaps().getOrDefault(gap, "add what is missing to the log")
                + (otherRemedy.isEmpty() ? "" : ", or " + otherRemedy);
    }
}
