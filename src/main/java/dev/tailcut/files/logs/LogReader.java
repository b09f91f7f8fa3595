package dev.tailcut.files.logs;

import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.Syntax;
import dev.tailcut.files.csv.Timestamps;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.Lines;
import dev.tailcut.files.text.Lines.Line;
import dev.tailcut.model.trace.Gap;
import dev.tailcut.model.trace.Reading;
import dev.tailcut.model.trace.TraceBuilder;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;

/** Reads a log, in which each line is a request. A line that gives no time is counted. */
@SuppressWarnings("EnumOrdinal") // Looking roles up in an EnumMap took a tenth of the time of reading.
final class LogReader {
    /** Enough to be worth handing to another thread, and little enough to stay in the processor's cache. */
    private static final int BATCH_CHARS = 1 << 17;
    /** One thread cannot read lines quickly enough for more than about three to parse. */
    private static final int PARSERS = Math.min(3, Runtime.getRuntime().availableProcessors());
    /** What tailcut's own log says of copies. It bears only on the usual time, and older releases' lines lack it. */
    private static final Set<Role> OF_COPIES = EnumSet.range(Role.COPIES, Role.QUEUE);

    private record ParsedStamp(String text, double seconds) {}

    final TimeField time;
    final boolean timesTheBackend;
    final boolean stampsStart;
    final boolean serversByService;
    final boolean oneUrl;

    private final TraceBuilder trace;
    private final Syntax syntax;
    private final Survey survey;
    private final TimeField clock;
    private final int[] columns = new int[Role.values().length];
    private final Map<String, Integer> wanted = new HashMap<>();
    private final Rules rules;
    /** Most lines of a busy log have the timestamp of the one before. A thread may safely see an older value. */
    private ParsedStamp lastStamp = new ParsedStamp("", Double.NaN);

    LogReader(InputFile file, Lines lines, LogFormat format, TraceOptions options, TraceBuilder trace) {
        this.trace = trace;
        syntax = format.syntax();
        survey = new Survey(syntax, syntax.opening(lines));
        if (survey.rows().isEmpty()) {
            throw file.error("none of its first lines fits " + format.name() + "; copy the format from the server's"
                    + " configuration, or drop --log-format");
        }
        Tool tool = format.tool();
        var roles = new Roles(survey, tool);
        Column times = roles.time(file, format, options);
        time = TimeField.ofDurations(
                file, format, survey, times, TimeField.decimalOf(file, survey, List.of(times), options), options);
        want(times, List.of());
        boolean usualTime = roles.times().contains(times);
        Arrays.fill(columns, -1);
        for (Role role : EnumSet.complementOf(EnumSet.of(Role.BACKEND_TIME, Role.WHOLE_TIME))) {
            // Akamai leaves out an empty query.
            boolean mayComeLater = OF_COPIES.contains(role) || (role == Role.QUERY && !tool.equals(Tool.ANY));
            if (usualTime || !OF_COPIES.contains(role)) {
                columns[role.ordinal()] = want(roles.get(role), mayComeLater ? tool.names(role) : List.of());
            }
        }
        Role stamps = roles.has(Role.START) ? Role.START : roles.has(Role.STAMP) ? Role.STAMP : Role.OFFSET;
        clock = new TimeField(
                roles.get(stamps),
                stamps == Role.OFFSET ? roles.get(stamps).name().unit().orElse(Unit.S) : null,
                time.decimal(),
                false);
        stampsStart = tool.is("stamped-at-start") || stamps != Role.STAMP;
        timesTheBackend = times.equals(roles.get(Role.BACKEND_TIME)) || (usualTime && roles.has(Role.COPIES));
        serversByService = tool.is("naming-servers-by-service");
        oneUrl = tool.is("for-one-url");
        rules = new Rules(tool, survey, this::want);
        trace.addFile(new Reading(
                format.name(),
                format.describe(times),
                time.symbol(),
                0,
                Map.of(),
                Stream.ofNullable(format.guess()).toList(),
                gaps(tool, roles)));
    }

    /** Parsing takes most of the time, so it is done on other threads, while this one reads on and counts in order. */
    void read(Lines lines) {
        var parsing = new ArrayDeque<CompletableFuture<List<LogEntry>>>();
        ExecutorService parsers = Executors.newFixedThreadPool(PARSERS);
        try {
            while (lines.peek(0) != null || !parsing.isEmpty()) {
                if (lines.peek(0) == null || parsing.size() > 2 * PARSERS) {
                    parsing.remove().join().forEach(entry -> entry.addTo(trace));
                } else {
                    List<Line> batch = nextBatch(lines);
                    parsing.add(CompletableFuture.supplyAsync(() -> parse(batch), parsers));
                }
            }
        } finally {
            parsers.shutdownNow();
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

    private List<Line> nextBatch(Lines lines) {
        var batch = new ArrayList<Line>();
        int chars = 0;
        for (Line line = syntax.next(lines); line != null; line = chars < BATCH_CHARS ? syntax.next(lines) : null) {
            batch.add(line);
            chars += line.text().length();
        }
        return batch;
    }

    private List<LogEntry> parse(List<Line> lines) {
        var entries = new ArrayList<LogEntry>(lines.size());
        int width = syntax.header().size();
        for (Line line : lines) {
            Row split = line.text().startsWith("#") ? null : syntax.split(line, name -> wanted.getOrDefault(name, -1));
            if (split != null) {
                // With a cell too many, there is no telling which cells have moved.
                Row row = width > 0 && split.width() > width ? new Row(line.number()) : split;
                if (rules.isRequest(row)) {
                    entries.add(new LogEntry(this, row, rules.reasonFor(row)));
                }
            }
        }
        return entries;
    }

    private Map<Gap, String> gaps(Tool tool, Roles roles) {
        var gaps = new EnumMap<Gap, String>(Gap.class);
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
        if (time.guessed()) {
            gaps.put(Gap.GUESSED_UNIT, "give the unit with --unit");
        }
        if (!timesTheBackend) {
            gaps.put(Gap.WHOLE_TIME, tool.remedy(Role.BACKEND_TIME, "the backend's time"));
        }
        gaps.put(Gap.NO_BACKENDS, tool.remedy(Role.BACKEND, "the backend's address"));
        gaps.put(Gap.NO_TIMESTAMPS, tool.remedy(Role.STAMP, "each request's own timestamp"));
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
