package dev.tailcut.files.logs;

import dev.tailcut.files.text.TraceException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads an nginx {@code log_format} or an Apache {@code LogFormat}. */
final class FormatString {
    private static final Pattern NGINX_VARIABLE = Pattern.compile("\\$(?:\\{(\\w+)}|(\\w+))");
    private static final Pattern APACHE_VARIABLE = Pattern.compile("%[<>!\\d,]*((?:\\{[^}]*})?(?:\\^..|[a-zA-Z]))");
    private static final Pattern QUOTED = Pattern.compile("'([^']*)'|\"((?:[^\"\\\\]|\\\\.)*+)\"");

    /** Apache's directives, by the names that nginx has for the same, or that say their unit. */
    private static final Map<String, String> APACHE_NAMES = Arrays.stream("""
            t=time_local r=request s=status m=method U=document_uri q=args v=host V=host {Host}i=host D=duration_us
            {us}T=duration_us {ms}T=elapsed_ms T=time_taken_s {s}T=time_taken_s
            {BALANCER_WORKER_NAME}e=backend""".split("\\s"))
            .map(pair -> pair.split("=", 2))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));

    private FormatString() {}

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
        var fields = new ArrayList<Template.Field>();
        var places = new HashMap<String, String>();
        for (int i = 0; i < variables.size(); i++) {
            MatchResult variable = variables.get(i);
            String word = variable.group(1) != null ? variable.group(1) : variable.group(2);
            String name = nginx
                    ? word.replaceFirst("^uri$", "document_uri")
                    : APACHE_NAMES.getOrDefault(word, variable.group());
            int next = i + 1 < variables.size() ? variables.get(i + 1).start() : format.length();
            int spaces = name.equals("request") ? 2 : name.equals("time_local") ? 1 : word.split(" ", -1).length - 1;
            fields.add(new Template.Field(name, spaces, format.substring(variable.end(), next)));
            if (!nginx) {
                places.put(name, variable.group());
            }
        }
        String prefix = format.substring(0, variables.get(0).start());
        var syntax = new Template(
                text -> text.contains(prefix) ? text.indexOf(prefix) + prefix.length() : -1, fields, false);
        String tool = nginx ? "nginx" : "Apache";
        return new LogFormat("the given " + tool + " format", syntax, Tool.named(tool), null, places, null);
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
