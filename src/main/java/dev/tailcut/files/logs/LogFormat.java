package dev.tailcut.files.logs;

import dev.tailcut.files.csv.Unit;
import dev.tailcut.files.text.TextInput;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The format of a log.
 *
 * @param unit the unit of the times, if the tool fixes it
 * @param stampsStart whether a line's timestamp is that of the request's start, and not of its end
 * @param places where the fields are whose names the log itself does not give, such as {@code field 11}
 * @param guess what had to be guessed about the format, if anything
 */
record LogFormat(
        String name,
        Syntax syntax,
        @Nullable Unit unit,
        boolean stampsStart,
        Map<String, String> places,
        @Nullable String guess) {
    static final String HEY = "hey";
    static final String TAILCUT = "tailcut";

    /** A tool that writes named fields, and the names by which it is known. */
    private record Tool(String name, @Nullable Unit unit, boolean stampsStart, List<String> fields) {
        Tool(String name, @Nullable Unit unit, boolean stampsStart, String... fields) {
            this(name, unit, stampsStart, List.of(fields));
        }
    }

    private static final List<Tool> TOOLS = List.of(
            new Tool(TAILCUT, Unit.S, false, "pool", "result", "seconds"),
            new Tool("Caddy", Unit.S, false, "request.uri", "duration", "size"),
            new Tool("Traefik", Unit.NS, true, "Duration", "DownstreamStatus"),
            new Tool("Envoy", Unit.MS, true, "duration", "response_flags"),
            new Tool("HAProxy", Unit.MS, true, "Tr"),
            new Tool("AWS ALB", Unit.S, false, "target_processing_time"),
            new Tool("CloudFront", Unit.S, false, "x-edge-location", "time-taken"),
            new Tool("lograge", Unit.MS, false, "controller", "action", "duration"),
            new Tool("k6", Unit.MS, false, "metric_name", "metric_value"),
            new Tool("k6", Unit.MS, false, "metric", "data.value"),
            new Tool("JMeter", Unit.MS, true, "timeStamp", "elapsed", "label", "responseCode"),
            new Tool("vegeta", Unit.NS, true, "code", "latency", "bytes_out", "bytes_in"),
            new Tool(HEY, Unit.S, true, "response-time", "Response-delay"),
            new Tool("nginx", null, false, "upstream_response_time"));

    LogFormat(String name, Syntax syntax, @Nullable Unit unit, boolean stampsStart) {
        this(name, syntax, unit, stampsStart, Map.of(), null);
    }

    /** The format of a log that names its fields. {@code notation} is how it is written, such as JSON. */
    static LogFormat ofNamed(String notation, Syntax syntax, List<Map<String, String>> rows) {
        Set<String> names = rows.stream()
                .flatMap(row -> row.keySet().stream())
                .distinct()
                .map(Role::plain)
                .collect(Collectors.toSet());
        return TOOLS.stream()
                .filter(tool -> tool.fields().stream().map(Role::plain).allMatch(names::contains))
                .findFirst()
                .map(tool -> new LogFormat(tool.name() + " " + notation, syntax, tool.unit(), tool.stampsStart()))
                .orElse(new LogFormat(notation, syntax, null, false));
    }

    /** Returns all the fields of each line that has any. */
    static List<Map<String, String>> survey(Syntax syntax, List<String> lines) {
        return lines.stream()
                .filter(line -> !syntax.isHeading(line))
                .map(line -> syntax.split(line, name -> true))
                .filter(fields -> !fields.isEmpty())
                .toList();
    }

    String describe(String field) {
        String name = TextInput.printable(field);
        return places.containsKey(field) ? name + " (" + places.get(field) + ")" : name;
    }
}
