package dev.tailcut.files.logs;

import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Timestamps;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** What a field says of a request, and the values that it can have. Its names are in {@code tools.yaml}. */
enum Role {
    BACKEND_TIME(TimeField::isDuration),
    WHOLE_TIME(TimeField::isDuration),
    /** The wait in the proxy's queue. */
    WAIT(TimeField::isDuration),
    START(Timestamps::isTimestamp),
    /** When the line was written, unless the tool stamps the start. */
    STAMP(Timestamps::isTimestamp),
    /** When the request started, counted from the start of a run. */
    OFFSET(DecimalMark::isNumber),
    /** The date, where the time of day is in a field of its own. */
    DAY(value -> value.indexOf(':') < 0 && Timestamps.isTimestamp(value + " 00:00")),
    METHOD("[A-Za-z-]+"),
    /** A path, a URL, or a whole request line. */
    TARGET("([A-Z-]+ )?(/|https?://).*"),
    /** A target that never has the query. */
    PATH_ONLY(".*"),
    QUERY(".*"),
    HOST("\\S*"),
    /** A load test's or an export's own name for a kind of request. */
    LABEL(".*\\p{L}.*"),
    STATUS("(0+|[1-5]\\d\\d)(\\.0+)?"),
    /** No longer than a host's name. "ua" may also be the user agent, and "server" a product's name. */
    BACKEND("(?![A-Za-z][\\w-]*(/|%2F)\\d+\\.\\d).{1,255}"),
    SERVICE("(?![\\d.]+ ?\\p{L}{0,2}$).*\\p{L}.*"),
    /** A name that is repeated, with -0, -1 and so on after it, by later rows that are only parts of this one. */
    NAME_OF_PARTS(".*"),
    // In a trace: what the copies of one request share, when a copy was sent, and how it ended.
    REQUEST_ID(".*"),
    SENT(".*"),
    OUTCOME(".*"),
    // What tailcut's own log says of a request's copies, and of the time before the first.
    COPIES("\\d+"),
    FIRST_BACKEND(".*"),
    WINNER("\\d+"),
    NOT_COPIED(".*"),
    UPLOAD(TimeField::isDuration),
    QUEUE(TimeField::isDuration);

    @SuppressWarnings("ImmutableEnumChecker") // None of the tests has any state.
    private final Predicate<String> allows;

    Role(String pattern) {
        this(Pattern.compile(pattern).asMatchPredicate());
    }

    Role(Predicate<String> allows) {
        this.allows = allows;
    }

    /** A time must also be above zero somewhere, since some proxies write 0 for one that they did not take. */
    boolean suits(Column column) {
        return switch (this) {
            case BACKEND_TIME, WHOLE_TIME ->
                column.mostly(allows) && column.values().stream().anyMatch(value -> value.matches("[^-]*[1-9].*"));
            case LABEL ->
                column.mostly(allows) && 2 * column.distinct() < column.values().size();
            // The first lines may have no query.
            case QUERY -> true;
            default -> column.mostly(allows);
        };
    }
}
