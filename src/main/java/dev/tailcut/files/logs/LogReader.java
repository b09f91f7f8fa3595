package dev.tailcut.files.logs;

import dev.tailcut.files.csv.DecimalMark;
import dev.tailcut.files.csv.Delimited;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.Timestamps;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.Lines;
import dev.tailcut.files.text.Lines.Line;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.TraceBuilder;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ForkJoinTask;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads the rows of one log or trace, by the columns that its opening shows. */
@SuppressWarnings("EnumOrdinal") // Looking roles up in an EnumMap took a tenth of the time of reading.
final class LogReader {
    /** One thread cannot read lines quickly enough for more than about three to parse, which each need a spare. */
    private static final int BATCHES_AHEAD = 6;
    /** Other requests' rows may come between a row and its parts, but not with more names than this. */
    private static final int MAX_NAMES = 1_000;
    /** What tailcut's own log says of copies. It bears only on the usual time, and older releases' lines lack it. */
    private static final Set<Role> OF_COPIES = EnumSet.range(Role.COPIES, Role.QUEUE);

    private record ParsedStamp(String text, double seconds) {}

    final Survey survey;
    final Roles roles;
    /** Several only in a trace that has a row for each request. */
    final List<TimeField> times;

    final TimeField clock;
    final TimeField sent;
    final Unit unit;
    final boolean isTrace;
    final boolean timesTheBackend;
    final boolean stampsStart;
    final boolean serversByService;
    final boolean oneUrl;

    private final TraceBuilder trace;
    private final int[] columns = new int[Role.values().length];
    private final Map<String, Integer> wanted = new HashMap<>();
    private final List<Rule> rules;
    private final Set<String> recentNames = new LinkedHashSet<>();
    /** Most lines of a busy log have the timestamp of the one before. A thread may safely see an older value. */
    private ParsedStamp lastStamp = new ParsedStamp("", Double.NaN);

    LogReader(Survey survey, LogFormat format, TraceOptions options, TraceBuilder trace) {
        this.survey = survey;
        this.trace = trace;
        Tool tool = format.tool();
        isTrace = tool.isTrace();
        if (survey.rows().isEmpty()) {
            throw survey.file.error(
                    isTrace
                            ? "it holds no rows of numbers, and is no log that tailcut knows;"
                                    + " give a CSV file of latencies, or describe the log with --log-format"
                            : "none of its first lines fits " + format.name() + "; copy the format from the server's"
                                    + " configuration, or drop --log-format");
        }
        roles = new Roles(survey, tool);
        List<Column> chosen = roles.chosenTimes(format, options.columns());
        Optional<String> warning = isTrace
                ? new ColumnDoubts(survey, chosen).warning(!options.columns().isEmpty())
                : Optional.ofNullable(format.guess());
        Stream<Column> instants = isTrace ? Stream.of(roles.get(Role.STAMP), roles.get(Role.SENT)) : Stream.empty();
        DecimalMark decimal = TimeField.decimalOf(
                survey, Stream.concat(chosen.stream(), instants).toList(), options);
        times = chosen.stream()
                .map(column -> TimeField.ofDurations(format, survey, column, decimal, options))
                .toList();
        unit = Objects.requireNonNull(times.get(0).unit());
        Column time = chosen.get(0);
        want(time, List.of());
        boolean usualTime = roles.times().contains(time);
        Arrays.fill(columns, -1);
        for (Role role : EnumSet.complementOf(EnumSet.of(Role.BACKEND_TIME, Role.WHOLE_TIME))) {
            // Akamai leaves out an empty query.
            boolean mayComeLater = OF_COPIES.contains(role) || (role == Role.QUERY && !tool.equals(Tool.ANY));
            if (usualTime || !OF_COPIES.contains(role)) {
                columns[role.ordinal()] = want(roles.get(role), mayComeLater ? tool.names(role) : List.of());
            }
        }
        Role stamps = roles.has(Role.START) ? Role.START : roles.has(Role.STAMP) ? Role.STAMP : Role.OFFSET;
        clock = instants(stamps, options);
        sent = instants(Role.SENT, options);
        stampsStart = tool.is("stamped-at-start") || stamps != Role.STAMP;
        timesTheBackend = time.equals(roles.get(Role.BACKEND_TIME)) || (usualTime && roles.has(Role.COPIES));
        serversByService = tool.is("naming-servers-by-service");
        oneUrl = tool.is("for-one-url");
        rules = Rule.of(tool, survey, this::want);
        String names = chosen.stream().limit(8).map(Column::describe).collect(Collectors.joining(", "));
        if (chosen.size() > 1) {
            trace.note("each row was read as one request, with a copy in each of " + names);
        }
        String layout = chosen.size() > 1
                ? "a row of latencies for each request"
                : roles.has(Role.REQUEST_ID) ? "a trace with a row for each copy" : "a column of latencies";
        trace.describeFile(new Reading(
                isTrace ? layout : format.name(),
                isTrace ? names : format.describe(time),
                unit.symbol(),
                0,
                Map.of(),
                warning.stream().toList(),
                gaps(tool)));
    }

    /** Parsing takes most of the time, so it is done on other threads, while this one reads on and counts in order. */
    void read(Lines lines) {
        var parsing = new ArrayDeque<ForkJoinTask<List<Runnable>>>();
        while (lines.peek(0) != null || !parsing.isEmpty()) {
            if (lines.peek(0) == null || parsing.size() > BATCHES_AHEAD) {
                parsing.remove().join().forEach(Runnable::run);
            } else {
                List<Line> batch = lines.nextBatch(survey.syntax);
                long last = lines.peek(0) == null ? batch.get(batch.size() - 1).number() : -1;
                parsing.add(ForkJoinTask.adapt(() -> batch.stream()
                                .map(line -> parse(line, line.number() == last))
                                .toList())
                        .fork());
            }
        }
    }

    /** Returns -1 if no column has the role. */
    int column(Role role) {
        return columns[role.ordinal()];
    }

    double stampOf(Row row) {
        if (clock.unit() != null) {
            return clock.seconds(row);
        }
        String stamp = clock.column().in(row);
        String text =
                column(Role.DAY) >= 0 && stamp.indexOf(':') == 2 ? row.cell(column(Role.DAY)) + " " + stamp : stamp;
        ParsedStamp parsed = lastStamp;
        if (!parsed.text().equals(text)) {
            parsed = new ParsedStamp(text, Timestamps.seconds(text));
            lastStamp = parsed;
        }
        return parsed.seconds();
    }

    /** Whether a name is that of a recent row with a number after it. The rows must come in order. */
    boolean namesPart(String name) {
        if (name.isEmpty() || recentNames.contains(name.replaceFirst("^(.*)-\\d+$|.*", "$1"))) {
            return !name.isEmpty();
        }
        if (recentNames.add(name) && recentNames.size() > MAX_NAMES) {
            recentNames.remove(recentNames.iterator().next());
        }
        return false;
    }

    /** Returns what a line adds to the trace. */
    private Runnable parse(Line line, boolean isLast) {
        if (isTrace && line.text().length() >= Lines.MAX_CHARS) {
            throw survey.file.error("line " + line.number() + " is over 1 MiB; mend or remove it");
        }
        Row row = survey.split(line, name -> wanted.getOrDefault(name, -1));
        if (row == null) {
            return isTrace && survey.syntax instanceof Delimited table && table.isHeader(line)
                    ? trace::startPart
                    : () -> {};
        }
        if (isLast && roles.has(Role.OUTCOME) && LogEntry.isCutOff(row.cell(column(Role.OUTCOME)))) {
            return () -> trace.note("the last row is cut off, and was left out");
        }
        // With a cell too many, there is no telling which cells have moved.
        if (!survey.syntax.header().isEmpty()
                && row.width() > survey.syntax.header().size()) {
            if (isTrace) {
                throw survey.error(
                        survey.column(row.width() - 1),
                        row,
                        "lies beyond the header's last column; quote any cell that holds the separator");
            }
            row = new Row(line.number());
        }
        for (Rule rule : rules) {
            if (rule.matches(row)) {
                return rule.reason() == null ? () -> {} : new LogEntry(this, row, rule.reason(), trace);
            }
        }
        return new LogEntry(this, row, null, trace);
    }

    /** A log's instants are dates or counts from 1970, unless they are offsets. A trace's may count from any moment. */
    private TimeField instants(Role role, TraceOptions options) {
        Column column = roles.get(role);
        Unit counted = role == Role.OFFSET || (isTrace && column.numbers().length > 0)
                ? column.name().unit().or(column::unitInCells).orElse(isTrace ? options.unit() : Unit.S)
                : null;
        if (counted == null && column.exists() && !Role.STAMP.suits(column)) {
            trace.note(column.describe() + " has neither timestamps nor numbers with a known unit, and was not used");
            column = Column.NONE;
        }
        return new TimeField(column, counted, times.get(0).decimal(), false);
    }

    private Map<Gap, String> gaps(Tool tool) {
        var gaps = new EnumMap<Gap, String>(Gap.class);
        gaps.put(Gap.NO_BACKENDS, tool.remedy(Role.BACKEND, "the backend's address"));
        gaps.put(Gap.NO_TIMESTAMPS, tool.remedy(Role.STAMP, "each request's own timestamp"));
        if (isTrace) {
            if (times.size() == 1 && !roles.has(Role.REQUEST_ID)) {
                gaps.put(Gap.NO_URL, "add a column named url");
            }
            return gaps;
        }
        Column target = roles.get(Role.TARGET);
        if (target.exists() ? Roles.isLabel(target) : !oneUrl) {
            gaps.put(
                    target.exists() || roles.has(Role.LABEL) ? Gap.ONLY_LABELS : Gap.NO_URL,
                    tool.remedy(Role.TARGET, "the URL"));
        } else if (target.exists() && target.equals(roles.get(Role.PATH_ONLY)) && column(Role.QUERY) < 0) {
            gaps.put(Gap.NO_QUERY, tool.remedy(Role.TARGET, "the URL with its query"));
        }
        if (!roles.has(Role.METHOD) && !target.mostly(LogEntry::hasMethod)) {
            gaps.put(Gap.NO_METHOD, tool.remedy(Role.METHOD, "the method"));
        }
        if (!roles.has(Role.SERVICE)) {
            gaps.put(Gap.NO_SERVICE, tool.remedy(Role.SERVICE, "the service's name"));
        }
        if (times.get(0).guessed()) {
            gaps.put(Gap.GUESSED_UNIT, "give the unit with --unit");
        }
        if (!timesTheBackend) {
            gaps.put(Gap.WHOLE_TIME, tool.remedy(Role.BACKEND_TIME, "the backend's time"));
        }
        return gaps;
    }

    /**
     * Has a field read from every line, and returns its column. If the opening lacks the field, later lines may still
     * have it under the first of {@code names}. A nested field is reached only if each object above it is wanted too.
     */
    private int want(Column found, List<String> names) {
        if (!found.exists() && names.isEmpty()) {
            return -1;
        }
        String name = found.exists() ? found.name().text() : names.get(0);
        int column = found.exists() ? found.index() : survey.indexOf(name);
        wanted.put(name, column);
        for (int dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
            wanted.put(name.substring(0, dot + 1), column);
        }
        return column;
    }
}
