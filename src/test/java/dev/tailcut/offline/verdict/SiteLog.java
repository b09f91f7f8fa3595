package dev.tailcut.offline.verdict;

import dev.tailcut.offline.verdict.Site.Visit;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes a {@link Site}'s log in one of several formats, of which some let fields be left out. */
public record SiteLog(Format format, Set<Field> leftOut) {
    private static final Instant START = Instant.parse("2026-03-14T09:00:00Z");
    private static final DateTimeFormatter COMMON =
            DateTimeFormatter.ofPattern("dd/MMM/yyyy:HH:mm:ss", Locale.ROOT).withZone(ZoneOffset.UTC);

    public enum Format {
        JSON,
        CSV,
        /** The combined format with times appended, which never has the host or the service. */
        NGINX,
        INGRESS_NGINX,
        /** Between the site's requests, a cache answers some for the same URLs. */
        HAPROXY_WITH_CACHE
    }

    public enum Field {
        TIME,
        SERVICE,
        HOST,
        METHOD,
        URL,
        BACKEND
    }

    public static SiteLog json(Field... leftOut) {
        return new SiteLog(Format.JSON, Set.of(leftOut));
    }

    public static SiteLog in(Format format) {
        return new SiteLog(format, Set.of());
    }

    /** The lines are in the order in which the requests ended. */
    public String of(Site site) {
        String header = format == Format.CSV
                ? String.join(",", fields(site, site.visits.get(0)).keySet()) + "\n"
                : "";
        return site.visits.stream()
                .sorted(Comparator.comparingDouble(visit -> visit.arrival() + site.today[visit.number()]))
                .map(visit -> line(site, visit))
                .collect(Collectors.joining("\n", header, "\n"));
    }

    private String line(Site site, Visit visit) {
        long millis = Math.round(1e3 * site.today[visit.number()]);
        Instant start = startOf(visit);
        String service = site.services.get(visit.service()).name();
        String request = '"' + site.traffic.method() + " " + site.targetOf(visit) + " HTTP/1.1\"";
        String combined = "192.0.2.1 - - [" + COMMON.format(start.plusMillis(millis)) + " +0000] " + request
                + " 200 512 \"-\" \"curl/8.5.0\" ";
        String seconds = String.format(Locale.ROOT, "%.3f", millis / 1e3);
        return switch (format) {
            case JSON ->
                fields(site, visit).entrySet().stream()
                        .map(field -> '"' + field.getKey() + "\":\"" + field.getValue() + '"')
                        .collect(Collectors.joining(",", "{", "}"));
            case CSV -> String.join(",", fields(site, visit).values());
            case NGINX ->
                combined + seconds + " " + seconds + (leftOut.contains(Field.BACKEND) ? "" : " " + addressOf(visit));
            case INGRESS_NGINX ->
                combined
                        + "120 %s [default-%s-80] [] %s 512 %1$s 200 %4$032x"
                                .formatted(seconds, service, addressOf(visit), visit.number());
            case HAPROXY_WITH_CACHE -> {
                String form = "192.0.2.1:40000 [%s.%03d] web %s/%s 0/0/0/%d/%5$d 200 512 - - %6$s 3/3/1/1/0 0/0 %7$s";
                String stamp = COMMON.format(start);
                int part = start.getNano() / 1_000_000;
                yield form.formatted(stamp, part, service, "s" + visit.backend(), millis, "----", request) + "\n"
                        + form.formatted(stamp, part, service, "<CACHE>", 0, "LR--", request);
            }
        };
    }

    private Map<String, String> fields(Site site, Visit visit) {
        String service = site.services.get(visit.service()).name();
        var fields = new LinkedHashMap<String, String>();
        for (Field field : EnumSet.allOf(Field.class)) {
            List<String> entry = switch (field) {
                case TIME -> List.of("start_time", startOf(visit).toString());
                case SERVICE -> List.of("proxy_upstream_name", service);
                case HOST -> List.of("host", service + ".example");
                case METHOD -> List.of("method", site.traffic.method());
                case URL -> List.of("request_uri", site.targetOf(visit));
                case BACKEND -> List.of("upstream_addr", addressOf(visit));
            };
            if (!leftOut.contains(field)) {
                fields.put(entry.get(0), entry.get(1));
            }
        }
        fields.put("status", "200");
        fields.put("upstream_time_ms", String.valueOf(Math.round(1e3 * site.today[visit.number()])));
        return fields;
    }

    private static Instant startOf(Visit visit) {
        return START.plusMillis(Math.round(1e3 * visit.arrival()));
    }

    private static String addressOf(Visit visit) {
        return "198.51.100." + (10 * (1 + visit.service()) + visit.backend()) + ":8000";
    }
}
