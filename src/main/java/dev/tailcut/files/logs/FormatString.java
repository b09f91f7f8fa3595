package dev.tailcut.files.logs;

import dev.tailcut.files.text.TraceException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The syntax that an nginx {@code log_format} or an Apache {@code LogFormat} describes. */
final class FormatString implements Syntax {
    private static final Pattern NGINX_VARIABLE = Pattern.compile("\\$(?:\\{(\\w+)}|(\\w+))");
    private static final Pattern APACHE_VARIABLE = Pattern.compile("%[<>!\\d,]*((?:\\{[^}]*})?(?:\\^..|[a-zA-Z]))");
    private static final Pattern QUOTED = Pattern.compile("'([^']*)'|\"((?:[^\"\\\\]|\\\\.)*+)\"");

    /** Apache's directives, by the names that nginx has for the same, or that say their unit. */
    private static final Map<String, String> APACHE_NAMES = Map.ofEntries(
            Map.entry("t", "time_local"),
            Map.entry("r", "request"),
            Map.entry("s", "status"),
            Map.entry("m", "method"),
            Map.entry("U", "uri"),
            Map.entry("q", "args"),
            Map.entry("v", "host"),
            Map.entry("V", "host"),
            Map.entry("{Host}i", "host"),
            Map.entry("D", "duration_us"),
            Map.entry("{us}T", "duration_us"),
            Map.entry("{ms}T", "elapsed_ms"),
            Map.entry("T", "time_taken_s"),
            Map.entry("{s}T", "time_taken_s"),
            Map.entry("{BALANCER_WORKER_NAME}e", "backend"));

    /**
     * A variable, and the text that follows it.
     *
     * @param spaces how many spaces its value holds
     */
    private record Field(String name, int spaces, String after) {}

    private final String prefix;
    private final List<Field> fields;

    private FormatString(String prefix, List<Field> fields) {
        this.prefix = prefix;
        this.fields = fields;
    }

    /** Takes the bare format, or the whole directive as it stands in the server's configuration. */
    static LogFormat parse(String given) {
        String format = withoutDirective(given.strip())
                .replace("\\\"", "\"")
                .replace("\\t", "\t")
                .replace("%%", "%");
        boolean nginx = NGINX_VARIABLE.matcher(format).find();
        List<MatchResult> variables = (nginx ? NGINX_VARIABLE : APACHE_VARIABLE)
                .matcher(format)
                .results()
                .toList();
        if (variables.isEmpty()) {
            throw new TraceException("--log-format: it has no variable such as $request_time or %D;"
                    + " give the format itself, and in single quotes, or the shell will replace the variables");
        }
        var fields = new ArrayList<Field>();
        var places = new HashMap<String, String>();
        for (int i = 0; i < variables.size(); i++) {
            MatchResult variable = variables.get(i);
            String word = variable.group(1) != null ? variable.group(1) : variable.group(2);
            String name = nginx ? word : APACHE_NAMES.getOrDefault(word, variable.group());
            int next = i + 1 < variables.size() ? variables.get(i + 1).start() : format.length();
            int spaces = name.equals("request") ? 2 : name.equals("time_local") ? 1 : word.split(" ", -1).length - 1;
            fields.add(new Field(name, spaces, format.substring(variable.end(), next)));
            if (!nginx) {
                places.put(name, variable.group());
            }
        }
        var syntax = new FormatString(format.substring(0, variables.get(0).start()), fields);
        return new LogFormat(
                "the given " + (nginx ? "nginx" : "Apache") + " format", syntax, null, !nginx, places, null);
    }

    @Override
    public Map<String, String> split(String line, Predicate<String> wanted) {
        int start = line.indexOf(prefix);
        if (start < 0) {
            return Map.of();
        }
        start += prefix.length();
        var values = new LinkedHashMap<String, String>();
        for (int i = 0; i < fields.size(); i++) {
            Field field = fields.get(i);
            int end = endOf(i, line, start);
            if (end < 0) {
                return Map.of();
            }
            if (wanted.test(field.name())) {
                values.putIfAbsent(field.name(), line.substring(start, end));
            }
            start = end + field.after().length();
        }
        return values;
    }

    /** Returns where a field's value ends, or -1 if the line lacks the text that follows it. */
    private int endOf(int index, String line, int start) {
        Field field = fields.get(index);
        String after = field.after();
        if (after.isEmpty()) {
            return index == fields.size() - 1 ? line.length() : endBeforeVariable(index, line, start);
        }
        int spaces = after.charAt(0) == ' ' ? field.spaces() : 0;
        int end = line.indexOf(after, start);
        while (end >= 0 && (isWithinValue(line, end, after) || (after.equals(" ") && spaces-- > 0))) {
            end = line.indexOf(after, end + 1);
        }
        return end;
    }

    /** In {@code $host$request_uri} the path's slash ends the host, and in {@code %U%q} the query's mark the path. */
    private int endBeforeVariable(int index, String line, int start) {
        String enders = fields.get(index + 1).name().endsWith("uri") ? "/ \"" : "? \"";
        int end = start;
        while (end < line.length() && enders.indexOf(line.charAt(end)) < 0) {
            end++;
        }
        return end;
    }

    private static boolean isWithinValue(String line, int index, String after) {
        return after.equals(" ") ? Tokens.isWithinList(line, index) : line.startsWith("\\\"", index - 1);
    }

    private static String withoutDirective(String text) {
        if (!text.startsWith("log_format ") && !text.startsWith("LogFormat ")) {
            return text;
        }
        return QUOTED.matcher(text)
                .results()
                .map(string -> string.group(1) != null ? string.group(1) : string.group(2))
                .collect(Collectors.joining());
    }
}
