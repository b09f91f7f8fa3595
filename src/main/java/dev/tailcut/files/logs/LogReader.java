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
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ForkJoinTask;
import java.util.function.Function;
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

    final TraceBuilder trace;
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

    private final Survey survey;
    private final Column[] columns;
    private final List<Rule> rules;
    private final Set<String> recentNames = new LinkedHashSet<>();
    /** Most lines of a busy log have the timestamp of the one before. A thread may safely see an older value. */
    private ParsedStamp lastStamp = new ParsedStamp("", Double.NaN);

    LogReader(Survey survey, LogFormat format, TraceOptions options, TraceBuilder trace) {
        this.survey = survey;
        this.trace = trace;
        Tool tool = format.tool();
        isTrace = tool.isTrace();
        if (survey.rows().isEmpty() && isTrace) {
            throw survey.file.error("it holds no rows of numbers, and is no log that tailcut knows;"
                    + " give a CSV file of latencies, or describe the log with --log-format");
        } else if (survey.rows().isEmpty()) {
            throw survey.file.error("none of its first lines fits " + format.name() + "; copy the format from the"
                    + " server's configuration, or drop --log-format");
        }
        var roles = new Roles(survey, tool);
        List<Column> chosen = roles.chosenTimes(format, options.columns());
        List<String> warnings = isTrace
                ? new ColumnDoubts(survey, chosen).warnings(!options.columns().isEmpty())
                : Stream.ofNullable(format.guess()).toList();
        Stream<Column> instants = isTrace ? Stream.of(roles.get(Role.STAMP), roles.get(Role.SENT)) : Stream.empty();
        DecimalMark decimal = TimeField.decimalOf(
                survey, Stream.concat(chosen.stream(), instants).toList(), options);
        times = chosen.stream()
                .map(column -> TimeField.ofDurations(format, survey, column, decimal, options))
                .toList();
        unit = Objects.requireNonNull(times.get(0).unit());
        Column time = survey.want(chosen.get(0), List.of());
        boolean usualTime = roles.times().contains(time);
        columns = new Column[Role.values().length];
        for (Role role : Role.values()) {
            // Akamai leaves out an empty query.
            boolean mayComeLater = OF_COPIES.contains(role) || (role == Role.QUERY && !tool.equals(Tool.ANY));
            columns[role.ordinal()] = OF_COPIES.contains(role) && !usualTime
                    ? Column.NONE
                    : survey.want(roles.get(role), mayComeLater ? tool.names(role) : List.of());
        }
        Role stamps = roles.has(Role.START) ? Role.START : roles.has(Role.STAMP) ? Role.STAMP : Role.OFFSET;
        clock = instants(stamps, options);
        sent = instants(Role.SENT, options);
        stampsStart = tool.is("stamped-at-start") || stamps != Role.STAMP;
        timesTheBackend = time.equals(roles.get(Role.BACKEND_TIME)) || (usualTime && roles.has(Role.COPIES));
        serversByService = tool.is("naming-servers-by-service");
        oneUrl = tool.is("for-one-url");
        rules = Rule.of(tool, survey);
        String name = format.name();
        String field = format.describe(time);
        if (isTrace) {
            name = roles.has(Role.REQUEST_ID) ? "a trace with a row for each copy" : "a column of latencies";
            field = chosen.stream().limit(8).map(Column::describe).collect(Collectors.joining(", "));
        }
        if (chosen.size() > 1) {
            name = "a row of latencies for each request";
            trace.note("each row was read as one request, with a copy in each of " + field);
        }
        trace.describeFile(new Reading(name, field, unit.symbol(), 0, Map.of(), warnings, gaps(tool)));
    }

    /** Parsing takes most of the time, so it is done on other threads, while this one reads on and counts in order. */
    void read(Lines lines) {
        var parsing = new ArrayDeque<ForkJoinTask<List<Runnable>>>();
        while (lines.peek(0) != null || !parsing.isEmpty()) {
            if (lines.peek(0) == null || parsing.size() > BATCHES_AHEAD) {
                parsing.remove().join().forEach(Runnable::run);
            } else {
                List<Line> batch = lines.nextBatch(survey.syntax);
                Line last = lines.peek(0) == null ? batch.get(batch.size() - 1) : null;
                Function<Line, Runnable> parser = line -> parse(line, line.equals(last));
                parsing.add(ForkJoinTask.adapt(() -> batch.stream().map(parser).toList())
                        .fork());
            }
        }
    }

    Column column(Role role) {
        return columns[role.ordinal()];
    }

    double stampOf(Row row) {
        if (isTrace || clock.unit() != null) {
            return isTrace ? clock.require(row) : clock.seconds(row);
        }
        String stamp = clock.column().in(row);
        String text = stamp.indexOf(':') == 2 && column(Role.DAY).exists()
                ? column(Role.DAY).in(row) + " " + stamp
                : stamp;
        ParsedStamp parsed = lastStamp;
        if (!parsed.text().equals(text)) {
            parsed = new ParsedStamp(text, Timestamps.seconds(text));
            lastStamp = parsed;
        }
        return parsed.seconds();
    }

    /** Whether a name is that of a recent row with a number after it. The rows must come in order. */
    boolean namesPart(String name) {
        boolean isPart = recentNames.contains(name.replaceFirst("-\\d+$", "")) && !recentNames.contains(name);
        if (!isPart && recentNames.add(name) && recentNames.size() > MAX_NAMES) {
            recentNames.remove(recentNames.iterator().next());
        }
        return isPart;
    }

    /** Returns what a line adds to the trace. */
    private Runnable parse(Line line, boolean isLast) {
        if (isTrace && line.text().length() >= Lines.MAX_CHARS) {
            throw survey.file.error("line " + line.number() + " is over 1 MiB; mend or remove it");
        }
        Row row = survey.split(line);
        if (row == null) {
            return survey.syntax instanceof Delimited table && table.isHeader(line) ? trace::startPart : () -> {};
        }
        if (isLast
                && column(Role.OUTCOME).exists()
                && LogEntry.isCutOff(column(Role.OUTCOME).in(row))) {
            return () -> trace.note("the last row is cut off, and was left out");
        }
        // With a cell too many, there is no telling which cells have moved.
        int width = survey.syntax.header().size();
        if (width > 0 && row.width() > width) {
            if (isTrace) {
                throw survey.column(row.width() - 1)
                        .error(row, "lies beyond the header's last column; quote any cell that holds the separator");
            }
            row = new Row(line.number());
        }
        for (Rule rule : rules) {
            if (rule.matches(row)) {
                return rule.reason() == null ? () -> {} : new LogEntry(this, row, rule.reason());
            }
        }
        return new LogEntry(this, row, null);
    }

    /** A log's instants are dates or counts from 1970, unless they are offsets. A trace's may count from any moment. */
    private TimeField instants(Role role, TraceOptions options) {
        Column column = column(role);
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
            if (times.size() == 1 && !column(Role.REQUEST_ID).exists()) {
                gaps.put(Gap.NO_URL, "add a column named url");
            }
            return gaps;
        }
        Column target = column(Role.TARGET);
        if (target.exists() ? Roles.isLabel(target) : !oneUrl) {
            boolean labels = target.exists() || column(Role.LABEL).exists();
            gaps.put(labels ? Gap.ONLY_LABELS : Gap.NO_URL, tool.remedy(Role.TARGET, "the URL"));
        } else if (target.exists()
                && target.equals(column(Role.PATH_ONLY))
                && !column(Role.QUERY).exists()) {
            gaps.put(Gap.NO_QUERY, tool.remedy(Role.TARGET, "the URL with its query"));
        }
        if (!column(Role.METHOD).exists() && !target.mostly(LogEntry::hasMethod)) {
            gaps.put(Gap.NO_METHOD, tool.remedy(Role.METHOD, "the method"));
        }
        if (!column(Role.SERVICE).exists()) {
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
}
