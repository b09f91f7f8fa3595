package dev.tailcut.files.logs;

import dev.tailcut.files.csv.ColumnName;
import dev.tailcut.files.csv.TraceOptions;
import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.InputFile;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Tells a log's format from its first lines. */
final class FormatDetector {
    /** A header lies within this many lines of the top, below any titles. */
    private static final int MAX_PREAMBLE = 30;
    /** A request with more copies than this on average is no request, but a name that many requests share. */
    private static final int MAX_MEAN_COPIES = 8;

    private static final Pattern HISTOGRAM = Pattern.compile(
            "(?m)^(# TYPE \\S+ (histogram|summary)|\\w+_bucket\\{.*le=|\\w+\\{.*quantile=|Response time histogram:"
                    + "|\\h*Value\\h+Percentile\\h+TotalCount|\\h*Latency [Dd]istribution|Percentage of the requests"
                    + "|Latencies\\h+\\[|\\h*http_req_duration\\.{3})");
    private static final Pattern HAPROXY_TCP =
            Pattern.compile("] \\S+ \\S+/\\S+ -?\\d+/-?\\d+/\\+?\\d+ \\+?\\d+ \\S\\S ");
    private static final Pattern VEGETA_ROW = Pattern.compile("\\d{19},\\d{1,3},\\d+,\\d+,\\d+,.*");
    private static final Pattern LTSV_ROW = Pattern.compile("[\\w.-]+:[^\t]*\t[\\w.-]+:[^\t]*\t.*");

    private static final String DATE = "\\[\\d\\d/\\w{3}/\\d{4}:[^]]+]";
    private static final String REQUEST = " \".*\" (\\d{1,3}|-)";
    private static final String COUNT = " (\\d+|-)";

    /** A format with fixed places: what a line holds from its timestamp on, and the names, where _ is none. */
    private record Fixed(String name, Unit unit, boolean stampsStart, String pattern, String names) {}

    private static final List<Fixed> FIXED = List.of(
            new Fixed(
                    "Envoy",
                    Unit.MS,
                    true,
                    "\\[\\d{4}-[^]]+]" + REQUEST + " \\S+" + COUNT.repeat(4) + " \".*",
                    "start_time request status _ _ _ duration upstream_service_time _ _ _ authority upstream_host"),
            new Fixed(
                    "Envoy, as Istio sets it",
                    Unit.MS,
                    true,
                    "\\[\\d{4}-[^]]+]" + REQUEST + " \\S+ \\S+ \\S+ \"[^\"]*\"" + COUNT.repeat(4) + " \".*",
                    "start_time request status _ _ _ _ _ _ duration upstream_service_time _ _ _ authority"
                            + " upstream_host"),
            new Fixed(
                    "AWS load balancer",
                    Unit.S,
                    false,
                    "\\d{4}-\\S+Z \\S+ \\S+ \\S+( -?[\\d.]+){3}" + COUNT.repeat(4) + " \".*",
                    "time _ _ backend _ target_processing_time _ status _ _ _ request"),
            new Fixed(
                    "HAProxy httplog clf",
                    Unit.MS,
                    true,
                    DATE + REQUEST + " \\+?\\d+ \"\" \"\" \\d+ \\d+( \"[^\"]*\"){3}( [-+]?\\d+){5} .*",
                    "start_time request status _ _ _ _ _ _ _ server _ Tw _ Tr Ta _ _ _ _ _ retries"));

    private static final Pattern COMBINED = Pattern.compile("\\[[^]]+]" + REQUEST + COUNT + "( .*)?");

    private final InputFile file;
    private final TraceOptions options;
    private final List<String> lines;

    FormatDetector(InputFile file, TraceOptions options, List<String> lines) {
        this.file = file;
        this.options = options;
        this.lines = lines;
    }

    /** Returns nothing if the file is no log, and so may be a trace. Fails if it is known, and of no use. */
    Optional<LogFormat> detect() {
        if (options.logFormat() != null) {
            return Optional.of(FormatString.parse(options.logFormat()));
        }
        refuseWhatHasNoRequests();
        return table().or(() -> named("JSON", new JsonSyntax()))
                .or(this::haproxy)
                .or(() -> FIXED.stream().flatMap(one -> fixed(one).stream()).findFirst())
                .or(this::combined)
                .or(this::vegeta)
                .or(() -> named("LTSV", FormatDetector::splitLtsv))
                .or(() -> named("key=value log", TokenSyntax.KEYED))
                .or(this::refuseTcpLog);
    }

    private void refuseWhatHasNoRequests() {
        if (HISTOGRAM.matcher(file.opening()).find()) {
            throw file.error("it is a histogram or a summary, which cannot show whether slow requests are unlucky or"
                    + " large; give an access log, or the raw results of a load test");
        }
        if (file.opening().stripLeading().startsWith("<?xml")) {
            throw file.error("it is XML; have its tool write CSV or JSON, as JMeter does by default");
        }
    }

    private Optional<LogFormat> refuseTcpLog() {
        if (HAPROXY_TCP.matcher(file.opening()).find()) {
            throw file.error("it is HAProxy's TCP log, which times connections and not requests; use option httplog");
        }
        return Optional.empty();
    }

    /** A server's own messages may lie among the requests, so a format need not fit every line. */
    private boolean isEnough(long fitting) {
        return fitting > 0 && 4 * fitting >= lines.size();
    }

    private Optional<LogFormat> named(String notation, Syntax syntax) {
        List<Map<String, String>> rows = LogFormat.survey(syntax, lines);
        return isEnough(rows.stream()
                        .filter(row -> row.size() > 1 || syntax instanceof JsonSyntax)
                        .count())
                ? Optional.of(LogFormat.ofNamed(notation, syntax, rows))
                : Optional.empty();
    }

    private static Map<String, String> splitLtsv(String line, Predicate<String> wanted) {
        var fields = new LinkedHashMap<String, String>();
        for (String pair : LTSV_ROW.matcher(line).matches() ? line.split("\t", -1) : new String[0]) {
            int colon = Math.max(0, pair.indexOf(':'));
            fields.put(pair.substring(0, colon), pair.substring(Math.min(pair.length(), colon + 1)));
        }
        return fields;
    }

    private Optional<LogFormat> haproxy() {
        var syntax = new HaproxySyntax();
        var places = Map.of("Tr", "the 4th of TR/Tw/Tc/Tr/Ta");
        return isEnough(LogFormat.survey(syntax, lines).size())
                ? Optional.of(new LogFormat("HAProxy httplog", syntax, Unit.MS, true, places, null))
                : Optional.empty();
    }

    private Optional<LogFormat> fixed(Fixed format) {
        Predicate<String> isAnchor = format.pattern().startsWith("\\[")
                ? TokenSyntax::isBracketedTime
                : token -> token.endsWith("Z") && token.startsWith("-", 4);
        List<String> names = List.of(format.names().replaceAll("\\b_\\b", "").split(" ", -1));
        return isEnough(rowsLike(Pattern.compile(format.pattern()), isAnchor).size())
                ? Optional.of(new LogFormat(
                        format.name(), new TokenSyntax(isAnchor, names), format.unit(), format.stampsStart()))
                : Optional.empty();
    }

    private Optional<LogFormat> combined() {
        List<List<String>> rows = rowsLike(COMBINED, TokenSyntax::isBracketedTime);
        if (!isEnough(rows.size())) {
            return Optional.empty();
        }
        String timestamp = rows.get(0).get(0);
        int before = lines.stream()
                .mapToInt(line -> new Tokens(line).indexOf(timestamp))
                .filter(index -> index >= 0)
                .findFirst()
                .orElseThrow();
        return Optional.of(new CombinedFormat(rows, before).toFormat(file, options));
    }

    /** Returns the tokens, from the anchor on, of each line in which they match the pattern. */
    private List<List<String>> rowsLike(Pattern pattern, Predicate<String> isAnchor) {
        return lines.stream()
                .map(line -> List.copyOf(Tokens.fromAnchor(line, isAnchor)))
                .filter(tokens -> tokens.size() > 3
                        && pattern.matcher(String.join(" ", tokens)).matches())
                .toList();
    }

    /** vegeta's CSV has no header. */
    private Optional<LogFormat> vegeta() {
        String header = "timestamp code latency bytes_out bytes_in error body attack seq method url headers";
        return isEnough(lines.stream().filter(VEGETA_ROW.asMatchPredicate()).count())
                ? named("CSV", new DelimitedSyntax(',', List.of(header.split(" ")), List.of()))
                : Optional.empty();
    }

    /** A table is a log if it has a header, and says more of its requests than their times. */
    private Optional<LogFormat> table() {
        for (int index = 0; index < Math.min(MAX_PREAMBLE, lines.size() - 1); index++) {
            // That is how the W3C format of IIS and CloudFront begins its header.
            String header = lines.get(index).replaceFirst("^#Fields:", "");
            String row = lines.get(Math.min(lines.size() - 1, index + 2));
            for (char separator : "\t;|, ".toCharArray()) {
                boolean w3c = header.length() < lines.get(index).length();
                List<String> names = DelimitedSyntax.cells(header.strip(), w3c ? ' ' : separator);
                if (isHeader(names) && row.indexOf(separator) >= 0) {
                    names = DelimitedSyntax.cells(w3c ? header.strip() : header, w3c ? ' ' : separator);
                    var syntax = new DelimitedSyntax(separator, names, lines.subList(0, index + 1));
                    List<Map<String, String>> rows = LogFormat.survey(syntax, lines);
                    if (isEnough(rows.stream()
                                    .filter(one ->
                                            2 * one.size() > syntax.names().size())
                                    .count())
                            && isLog(new Survey(rows))) {
                        return Optional.of(LogFormat.ofNamed("CSV", syntax, rows));
                    }
                }
            }
        }
        return Optional.empty();
    }

    private static boolean isHeader(List<String> names) {
        return names.size() > 1
                && names.stream().allMatch(name -> name.matches("(?![-+]?\\d)[^\"={}]*"))
                && names.stream().anyMatch(Role::isKnown);
    }

    private boolean isLog(Survey survey) {
        boolean copiesInRow = options.columns().isEmpty()
                ? survey.times().size() > 1
                : options.columns().size() > 1 || options.columns().get(0).matches("\\d+");
        if (copiesInRow || hasCopiesInRows(survey)) {
            return false;
        }
        boolean hasOutcome = survey.names().stream().anyMatch("outcome"::equalsIgnoreCase);
        return Stream.of(Role.START, Role.STAMP, Role.TARGET).anyMatch(survey::has)
                || (!hasOutcome && Stream.of(Role.STATUS, Role.LABEL).anyMatch(survey::has))
                || (survey.has(Role.BACKEND_TIME) && survey.has(Role.WHOLE_TIME));
    }

    /** Whether it has a trace's column of arrivals, or one of requests' ids that come a few times each. */
    private static boolean hasCopiesInRows(Survey survey) {
        return survey.names().stream().anyMatch(name -> {
            List<String> values = survey.values(name);
            long distinct = values.stream().distinct().count();
            var column = new ColumnName(name);
            boolean ids = column.is(ColumnName.REQUEST)
                    && values.stream().noneMatch(value -> value.contains("/"))
                    && values.size() > 1.02 * distinct
                    && values.size() <= MAX_MEAN_COPIES * distinct;
            return ids || (column.is(ColumnName.ARRIVAL) && column.unit().isPresent() && !survey.has(Role.TARGET));
        });
    }
}
