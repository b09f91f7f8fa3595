package dev.tailcut.files.logs;

import dev.tailcut.files.csv.ColumnName;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Tells which of a file's columns has which role: by its tool's names, and in a log then by the usual ones, and then,
 * where values are plain enough, by those alone.
 */
final class Roles {
    /** Words in the names of times that are only a part of a request's, or a limit on it. */
    private static final Pattern PART =
            Pattern.compile("(?i).*(connect|dns|tls|ssl|handshake|queue|idle|timeout|db|sql|headers\\.).*");
    /** Words in the names of paths and URLs that are not the request's. A trace's kinds look like paths too. */
    private static final Pattern OTHER_TARGET =
            Pattern.compile("(?i)(refer|redirect|location|origin$|^kind$|(?<![a-z])(file|source|caller|script|root))");
    /** A name that promises the URL itself, and not its route. */
    private static final Pattern URL_NAME =
            Pattern.compile("(?i)(?!.*(route|template|pattern)).*(ur[il]|path|target|req).*");
    /** A query, or a number in a path other than a version. */
    private static final Pattern PARTICULAR = Pattern.compile("\\?|(?<![/:])/(?!v\\d)[^/ ]*\\d(?!\\.\\d$)");
    /** A parameter in a path, as in /:id, /{id}, /[id] or /*. */
    private static final Pattern TEMPLATE = Pattern.compile("^[^?]*/(:\\p{Alpha}|\\$?\\{|[<\\[*])");
    /** Past this share of the values, a sign is no accident, such as a scanner's probes. */
    private static final double TELLING_SHARE = 0.05;

    private static final Set<String> METHODS =
            Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "QUERY");

    private final Survey survey;
    private final Tool tool;
    private final Map<Role, Column> found = new EnumMap<>(Role.class);

    Roles(Survey survey, Tool tool) {
        this.survey = survey;
        this.tool = tool;
        // The usual names are tried last, so that they cannot take a field that the tool has for something else.
        for (Role role : Role.values()) {
            List<String> own = tool.equals(Tool.ANY) ? List.of() : tool.names(role);
            found.put(role, survey.find(own, column -> tool.isTrace() || suitsOwn(role, column)));
        }
        if (tool.isTrace()) {
            return;
        }
        for (Role role : Role.values()) {
            if (!has(role)) {
                found.put(role, survey.find(Tool.ANY.names(role), column -> suitsUsual(role, column)));
            }
        }
        if (!has(Role.TARGET) || isLabel(get(Role.TARGET))) {
            byValues(Role.TARGET, column -> isTarget(column) && !isLabel(column));
        }
        if (!has(Role.TARGET)) {
            byValues(Role.TARGET, this::isTarget);
        }
        if (!has(Role.METHOD)) {
            byValues(Role.METHOD, column -> column.mostly(METHODS::contains));
        }
        if (!has(Role.STAMP)) {
            byValues(Role.STAMP, column -> !column.title().contains("headers.") && Role.STAMP.suits(column));
        }
    }

    /** Returns {@link Column#NONE} if no column has the role. */
    Column get(Role role) {
        return found.getOrDefault(role, Column.NONE);
    }

    boolean has(Role role) {
        return get(role).exists();
    }

    /** The column of the backend's time, or else of the whole request's, or else all whose names say they are times. */
    List<Column> times() {
        if (has(Role.BACKEND_TIME) || has(Role.WHOLE_TIME)) {
            return List.of(get(has(Role.BACKEND_TIME) ? Role.BACKEND_TIME : Role.WHOLE_TIME));
        }
        return survey.columns()
                .filter(column -> column.name().namesDuration()
                        && !PART.matcher(column.title()).matches()
                        && Role.WHOLE_TIME.suits(column))
                .toList();
    }

    /** Returns the columns of times, or fails with a message that says what to add to the file or to the command. */
    List<Column> chosenTimes(LogFormat format, List<String> named) {
        List<Column> times = !named.isEmpty()
                ? named.stream().map(survey::named).toList()
                : tool.isTrace() ? timesOfCopies() : times();
        if (times.isEmpty()) {
            throw survey.file.error("it was read as " + format.name() + ", and no field holds response times; "
                    + tool.remedy(Role.BACKEND_TIME, "the backend's time") + ", or name the field with --columns"
                    + survey.choices());
        }
        Column time = times.get(0);
        if (!tool.isTrace() && times.size() > 1) {
            throw survey.file.error("several fields hold times (" + Survey.listed(times.stream())
                    + "), but a log's line has one copy; name that of the backend's whole answer with --columns");
        }
        if (!tool.isTrace() && (!Role.WHOLE_TIME.suits(time) || time.equals(get(Role.STATUS)))) {
            throw survey.file.error(
                    time.describe() + " holds no response times; name another field" + survey.choices());
        }
        return times;
    }

    /** A trace's one column if each row is a copy, or else all those whose names are likeliest to be of times. */
    private List<Column> timesOfCopies() {
        if (has(Role.BACKEND_TIME) && (has(Role.REQUEST_ID) || has(Role.OUTCOME))) {
            return times();
        }
        List<Column> others = Stream.of(Role.REQUEST_ID, Role.BACKEND, Role.STAMP, Role.SENT)
                .map(this::get)
                .toList();
        boolean unnamed = survey.syntax.header().isEmpty();
        TreeMap<Integer, List<Column>> byRank = survey.columns()
                .filter(column -> !others.contains(column) && column.numbers().length > 0)
                .filter(column ->
                        column.name().namesDuration() || survey.columns().count() == 1 || !column.countsRows())
                .collect(Collectors.groupingBy(
                        column -> unnamed ? 0 : column.name().durationRank(), TreeMap::new, Collectors.toList()));
        return byRank.headMap(ColumnName.UNNAMED, true).values().stream()
                .findFirst()
                .orElse(List.of());
    }

    /** Whether a column of paths holds routes' templates or names, each of which may stand for many URLs. */
    static boolean isLabel(Column target) {
        return target.share(TEMPLATE.asPredicate()) > TELLING_SHARE
                || (!URL_NAME.matcher(target.title()).matches()
                        && target.share(PARTICULAR.asPredicate()) <= TELLING_SHARE);
    }

    private boolean suitsOwn(Role role, Column column) {
        String name = column.title();
        // Akamai leaves out the slash that begins a path.
        return !tool.words("ignore").contains(name.substring(name.lastIndexOf('.') + 1))
                && (role.suits(column) || (role == Role.TARGET && column.share(value -> value.contains("/")) > 0));
    }

    /** A field named "backend" or "upstream" is the service if there are more servers than it has values. */
    private boolean suitsUsual(Role role, Column column) {
        if (role == Role.BACKEND && isUsually(Role.SERVICE, column)) {
            long servers = survey.find(List.of("server"), role::suits).distinct();
            return role.suits(column) && !column.equals(get(Role.SERVICE)) && column.distinct() >= servers;
        }
        if (role == Role.SERVICE && isUsually(Role.BACKEND, column)) {
            return role.suits(column) && column.distinct() < get(Role.BACKEND).distinct();
        }
        return role.suits(column)
                && (role != Role.OFFSET || column.name().unit().isPresent());
    }

    private boolean isUsually(Role role, Column column) {
        return survey.find(Tool.ANY.names(role), column::equals).exists();
    }

    /** A path that is the same on every line is more likely a file's than a request's. */
    private boolean isTarget(Column column) {
        return Role.TARGET.suits(column)
                && !OTHER_TARGET.matcher(column.title()).find()
                && !column.mostly(value -> value.matches("https?://[^/]*/?"))
                && (column.distinct() > 1 || isUsually(Role.LABEL, column));
    }

    /** Of several columns that suit, the one that tells the most requests apart is taken. */
    private void byValues(Role role, Predicate<Column> suits) {
        survey.columns()
                .filter(suits)
                .max(Comparator.comparingLong(Column::distinct))
                .ifPresent(column -> found.put(role, column));
    }
}
