package dev.tailcut.files.logs;

import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.files.csv.Delimited;
import dev.tailcut.files.csv.Dialect;
import dev.tailcut.files.csv.Row;
import dev.tailcut.files.csv.Syntax;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.text.InputFile;
import dev.tailcut.files.text.Lines;
import dev.tailcut.files.text.Lines.Line;
import java.util.List;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tells a file's format from its first lines. */
final class FormatDetector {
    /** A request with more copies than this on average is no request, but a name that many requests share. */
    private static final int MAX_MEAN_COPIES = 8;

    private static final Pattern HISTOGRAM = Pattern.compile(
            "(?m)^(# TYPE \\S+ (histogram|summary)|\\w+_bucket\\{.*le=|\\w+\\{.*quantile=|Response time histogram:"
                    + "|\\h*Value\\h+Percentile\\h+TotalCount|\\h*Latency [Dd]istribution|Percentage of the requests"
                    + "|Latencies\\h+\\[|\\h*http_req_duration\\.{3})");
    private static final Pattern LTSV_ROW = Pattern.compile("[\\w.-]+:[^\t]*\t[\\w.-]+:[^\t]*\t.*");
    private static final String COMBINED = "\\[[^]]+] \".*?\" (\\d{1,3}|-) (\\d+|-)( |$)";

    private final InputFile file;
    private final TraceOptions options;
    private final Lines lines;
    private final List<Line> opening;

    FormatDetector(InputFile file, TraceOptions options, Lines lines) {
        this.file = file;
        this.options = options;
        this.lines = lines;
        opening = lines.peekBatch((line, later, skipped) -> line);
    }

    /** A file that is no log is taken for a trace. Fails if it is known, and of no use. */
    LogFormat detect() {
        if (options.logFormat() != null) {
            return FormatString.parse(options.logFormat());
        }
        if (HISTOGRAM.matcher(file.opening()).find()) {
            throw file.error("it is a histogram or a summary, which cannot show whether slow requests are unlucky or"
                    + " large; give an access log, or the raw results of a load test");
        }
        if (file.opening().stripLeading().startsWith("<?xml")) {
            throw file.error("it is XML; have its tool write CSV or JSON, as JMeter does by default");
        }
        return table().or(() -> named("JSON", new JsonSyntax(), 1))
                .or(() ->
                        Tool.ALL.stream().flatMap(tool -> shaped(tool).stream()).findFirst())
                .or(this::combined)
                .or(() -> named("LTSV", FormatDetector::splitLtsv, 2))
                .or(() -> named("key=value log", Template.KEYED, 3))
                .orElseGet(() -> LogFormat.ofNamed(
                        "CSV", Dialect.ofNumbers(file, lines, options).syntax(), Tool.TRACE));
    }

    /** A server's own messages may lie among the requests, so a format need not fit every line. */
    private boolean isEnough(long fitting) {
        return fitting > 0 && 4 * fitting >= opening.size();
    }

    private boolean hasEnoughRows(Survey survey, int leastCells) {
        return isEnough(survey.rows().stream()
                .filter(row -> IntStream.range(0, row.width()).filter(row::has).count() >= leastCells)
                .count());
    }

    private Optional<LogFormat> named(String notation, Syntax syntax, int leastCells) {
        var survey = new Survey(file, syntax, opening);
        return hasEnoughRows(survey, leastCells)
                ? Optional.of(LogFormat.ofNamed(notation, syntax, Tool.of(survey)))
                : Optional.empty();
    }

    private static Row splitLtsv(Line line, ToIntFunction<String> columns) {
        var row = new Row(line.number());
        for (String pair : LTSV_ROW.matcher(line.text()).matches() ? line.text().split("\t", -1) : new String[0]) {
            int colon = pair.indexOf(':');
            row.put(colon < 0 ? -1 : columns.applyAsInt(pair.substring(0, colon)), pair.substring(colon + 1));
        }
        return row;
    }

    /** The format of a tool whose lines name no fields, if they have its shape. */
    private Optional<LogFormat> shaped(Tool tool) {
        String shape = tool.text("shape");
        boolean csv = !tool.words("columns").isEmpty();
        ToIntFunction<String> start =
                csv ? text -> 0 : shape.startsWith("\\[") ? Template::bracketedTime : Template::utcTime;
        if (shape.isEmpty() || !isEnough(linesLike(shape, start).size())) {
            return Optional.empty();
        }
        if (!tool.text("refusal").isEmpty()) {
            throw file.error(tool.text("refusal"));
        }
        if (csv) {
            return Optional.of(LogFormat.ofNamed("CSV", new Delimited(',', tool.words("columns"), List.of()), tool));
        }
        Syntax syntax = Template.ofTokens(start, tool.words("places"));
        return Optional.of(new LogFormat(tool.name(), syntax, tool, tool.unit(), tool.pairs("described"), null));
    }

    private Optional<LogFormat> combined() {
        List<Line> fitting = linesLike(COMBINED, Template::bracketedTime);
        return isEnough(fitting.size())
                ? Optional.of(new CombinedFormat(file, fitting).toFormat(options))
                : Optional.empty();
    }

    private List<Line> linesLike(String shape, ToIntFunction<String> start) {
        Pattern pattern = Pattern.compile(shape.replace(" ", "\\s++"));
        return opening.stream()
                .filter(line -> {
                    int at = start.applyAsInt(line.text());
                    return at >= 0 && pattern.matcher(line.text().substring(at)).lookingAt();
                })
                .toList();
    }

    /** A table is a log if it has a header, and says more of its requests than their times. */
    private Optional<LogFormat> table() {
        for (Dialect dialect :
                Dialect.withHeader(lines, FormatDetector::isHeader).toList()) {
            Syntax syntax = dialect.syntax();
            var survey = new Survey(file, syntax, lines.peekBatch(syntax));
            Tool tool = Tool.of(survey);
            if (!syntax.header().isEmpty()
                    && hasEnoughRows(survey, syntax.header().size() / 2 + 1)
                    && isLog(survey, new Roles(survey, tool))) {
                return Optional.of(LogFormat.ofNamed("CSV", syntax, tool));
            }
        }
        return Optional.empty();
    }

    private static boolean isHeader(List<String> names) {
        return names.size() > 1
                && names.stream().allMatch(name -> name.matches("(?![-+]?\\d)[^\"={}]*"))
                && names.stream().map(ColumnName::new).anyMatch(name -> name.namesDuration() || Tool.isField(name));
    }

    private boolean isLog(Survey survey, Roles roles) {
        boolean copiesInRow = options.columns().isEmpty()
                ? roles.times().size() > 1
                : options.columns().size() > 1 || options.columns().get(0).matches("\\d+");
        Column ids = survey.find(Tool.TRACE.names(Role.REQUEST_ID), FormatDetector::holdsRepeatedIds);
        Column arrivals = survey.find(
                Tool.TRACE.names(Role.STAMP), column -> column.name().unit().isPresent());
        boolean copiesInRows = ids.exists() || (arrivals.exists() && !roles.has(Role.TARGET));
        return !copiesInRow
                && !copiesInRows
                && (Stream.of(Role.START, Role.STAMP, Role.TARGET).anyMatch(roles::has)
                        || (!survey.hasMark("outcome") && (roles.has(Role.STATUS) || roles.has(Role.LABEL)))
                        || (roles.has(Role.BACKEND_TIME) && roles.has(Role.WHOLE_TIME)));
    }

    private static boolean holdsRepeatedIds(Column column) {
        int count = column.values().size();
        return column.share(value -> value.contains("/")) == 0
                && count > 1.02 * column.distinct()
                && count <= MAX_MEAN_COPIES * column.distinct();
    }
}
