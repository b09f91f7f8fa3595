package dev.tailcut.offline.report;

import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.offline.verdict.Affinity;
import dev.tailcut.offline.verdict.Routing;
import dev.tailcut.offline.verdict.Verdict;
import dev.tailcut.offline.verdict.Verdict.OfKind;
import dev.tailcut.offline.verdict.Verdict.OfPool;
import dev.tailcut.offline.verdict.Verdict.Outcome;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Writes the commands and configurations under which {@code serve} does what a verdict promises.
 *
 * @param flags what every command is given, by the keys' names: the user's own flags, and {@code config} if there is
 *     one
 */
public record ServeAdvice(Map<String, String> flags) {
    /** A longer list is no command to read, and belongs in a file. */
    private static final int MAX_BACKENDS = 32;

    private static final int LISTEN_PORT = 8080;
    private static final int ADMIN_PORT = 9901;
    private static final String PLACEHOLDER = "http://HOST%s:PORT";

    /** A backend's name is put in a command only if it is plainly a host with a port, or a socket. */
    private static final Pattern ADDRESS =
            Pattern.compile("(?<scheme>https?://)?(?<host>\\w[\\w.-]{0,99}|\\[[\\p{XDigit}:.]+]):\\d{1,5}(?=/?$)"
                    + "|unix:/[\\w./-]{1,100}$");

    private static final Pattern BARE_IP = Pattern.compile("\\d{1,3}(\\.\\d{1,3}){3}");

    /** Whether one command runs all the pools, from the user's configuration. */
    boolean isConfigured() {
        return flags.containsKey("config");
    }

    /** Whether the user must still put addresses into the pool's command. */
    boolean lacksAddresses(OfPool pool) {
        return !isConfigured() && urlsOf(pool).stream().anyMatch(url -> url.endsWith(":PORT"));
    }

    /** The command for one of the outcome's pools. Each pool's has ports of its own, so that all can run at once. */
    String command(Outcome outcome, OfPool pool) {
        var words = new ArrayList<>(List.of("tailcut", "serve"));
        settings(outcome, pool)
                .forEach((key, values) -> values.forEach(value -> {
                    // A switch takes its value only after an equals sign.
                    words.add("--" + key + (value.equals("false") ? "=" : " ") + quoted(value));
                }));
        return String.join(" ", words);
    }

    /** The routes that would have the gaining POSTs copied, after the rest of a configuration if the user has none. */
    String configuration(Outcome outcome) {
        List<OfKind> kinds = postsThatGain(outcome);
        var lines = new ArrayList<String>();
        if (!isConfigured()) {
            OfPool pool = outcome.pools().stream()
                    .filter(one -> one.pool() == kinds.get(0).pool())
                    .findFirst()
                    .orElseThrow();
            settings(outcome, pool)
                    .forEach((key, values) -> lines.add(
                            key.equals("backend")
                                    ? values.stream().collect(Collectors.joining("\", \"", "backends: [\"", "\"]"))
                                    : key + ": "
                                            + (values.get(0).startsWith(":")
                                                    ? '"' + values.get(0) + '"'
                                                    : values.get(0))));
        }
        lines.add("routes:");
        kinds.stream()
                .filter(kind -> isConfigured() || kind.pool() == kinds.get(0).pool())
                .map(kind -> String.valueOf(kind.path()))
                .distinct()
                .forEach(path -> lines.add("  - {path: " + path + ", "
                        + (path.endsWith("/graphql") ? "graphql: true" : "replicate: [GET, HEAD, POST]") + "}"));
        return String.join("\n", lines);
    }

    /** The kinds of POST for which a route can be written, and would be worth writing. */
    static List<OfKind> postsThatGain(Outcome outcome) {
        return outcome.kinds().stream()
                .filter(kind -> kind.path() != null && kind.effect().gain().isWorthwhile())
                .toList();
    }

    /** Whether the log kept each URL to a backend, and no configuration does so yet. */
    static boolean needsHash(OfPool pool) {
        Routing.Configured configured = pool.pool().configured();
        return pool.pool().affinity() != null
                && (configured == null || configured.question().plans().placement() != Placement.HASH);
    }

    private Map<String, List<String>> settings(Outcome outcome, OfPool pool) {
        var settings = new LinkedHashMap<String, List<String>>();
        if (!isConfigured()) {
            int place = Math.max(0, outcome.toTry().indexOf(pool));
            settings.put("listen", List.of(":" + freePort(outcome, LISTEN_PORT, place)));
            int admin = freePort(outcome, ADMIN_PORT, place);
            if (admin != ADMIN_PORT) {
                settings.put("admin", List.of("127.0.0.1:" + admin));
            }
            settings.put("backend", urlsOf(pool));
        }
        flags.forEach((key, value) -> settings.put(key, List.of(value)));
        // A flag holds for every pool of a configuration.
        List<OfPool> served = isConfigured() ? outcome.pools() : List.of(pool);
        if (served.stream().allMatch(ServeAdvice::needsHash)) {
            settings.put("placement", List.of("hash"));
            if (served.stream().allMatch(one -> one.pool().affinity() == Affinity.PATH)) {
                settings.put("hash-key", List.of("path"));
            }
        }
        if (served.size() == 1 && pool.tier().limited() && !pool.tier().slotsGiven()) {
            settings.put("slots", List.of(String.valueOf(pool.tier().room())));
        }
        if (outcome.objective().equals(Verdict.FAR_TAIL)) {
            settings.put("objective", List.of(Verdict.FAR_TAIL.label()));
        }
        return settings;
    }

    /** Counts on from a port, past those of the backends, which may be on the same host. */
    private static int freePort(Outcome outcome, int first, int skipped) {
        List<String> nearby = outcome.pools().stream()
                .flatMap(pool -> urlsOf(pool).stream())
                .filter(url -> url.matches("https?://(127\\.|localhost|0\\.0\\.0\\.0|\\[::1?]).*"))
                .toList();
        return IntStream.iterate(first, port -> port + 1)
                .filter(port -> nearby.stream().noneMatch(url -> url.endsWith(":" + port)))
                .skip(skipped)
                .findFirst()
                .orElseThrow();
    }

    private static List<String> urlsOf(OfPool pool) {
        List<String> names = pool.pool().presentAddresses();
        List<String> urls =
                names.stream().flatMap(name -> urlOf(name).stream()).distinct().toList();
        if (urls.size() == names.size()
                && pool.pool().addresses().size() == pool.tier().backends()
                && urls.size() <= MAX_BACKENDS) {
            return urls;
        }
        return pool.tier().backends() == 1
                ? List.of(PLACEHOLDER.formatted(""))
                : List.of(PLACEHOLDER.formatted(1), PLACEHOLDER.formatted(2));
    }

    private static Optional<String> urlOf(String name) {
        Matcher address = ADDRESS.matcher(name);
        if (!address.lookingAt()) {
            return Optional.of("http://" + name + ":PORT")
                    .filter(url -> BARE_IP.matcher(name).matches());
        }
        boolean whole = address.group("host") == null || address.group("scheme") != null;
        return Optional.of((whole ? "" : name.endsWith(":443") ? "https://" : "http://") + address.group());
    }

    private static String quoted(String word) {
        return word.matches("[\\w%./:=-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }
}
