package dev.tailcut.files.logs;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Predicate;

/** HAProxy's {@code option httplog}, with or without syslog's prefix and captured headers. */
final class HaproxySyntax implements Syntax {
    // Places from the date, as in:
    // [date] frontend backend/server TR/Tw/Tc/Tr/Ta status bytes cookie cookie state act/fe/be/srv/retries queues
    // "request"
    private static final int SERVER = 2;
    private static final int TIMERS = 3;
    private static final int STATUS = 4;
    private static final int STATE = 8;
    private static final int COUNTS = 9;

    @Override
    public Map<String, String> split(String line, Predicate<String> wanted) {
        Tokens tokens = Tokens.fromAnchor(line, TokenSyntax::isBracketedTime);
        String[] timers = tokens.size() > COUNTS ? tokens.get(TIMERS).split("/", -1) : new String[0];
        if (timers.length != 5) {
            return Map.of();
        }
        String server = tokens.get(SERVER);
        String counts = tokens.get(COUNTS);
        var fields = new HashMap<String, String>();
        fields.put("start_time", tokens.bare(0));
        fields.put("server", server.endsWith(">") ? "" : server);
        fields.put("pool", server.substring(0, Math.max(0, server.indexOf('/'))));
        fields.put("cache_status", server.endsWith("<CACHE>") ? "hit" : "");
        fields.put("Tw", timers[1]);
        fields.put("Tr", timers[3]);
        fields.put("Ta", timers[4]);
        fields.put("status", tokens.get(STATUS));
        fields.put("retries", counts.substring(counts.lastIndexOf('/') + 1));
        // The state begins with "--" after a normal end, and with "L" if HAProxy gave the answer itself.
        String state = tokens.get(STATE);
        fields.put("success", String.valueOf(state.startsWith("--") || state.startsWith("L")));
        for (int i = COUNTS; i < tokens.size(); i++) {
            if (tokens.firstChar(i) == '"') {
                // A long line is cut off, and then lacks the closing quote.
                String request = tokens.bare(i);
                fields.putIfAbsent("request", request.startsWith("\"") ? request.substring(1) : request);
            }
        }
        return fields;
    }
}
