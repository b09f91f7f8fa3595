package dev.tailcut.live.proxy.http;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Keeps a response out of CDNs and other shared caches, and leaves the browser's own cache as it was. */
public final class SharedCaches {
    /** Fields that a CDN obeys before Cache-Control: those named as in RFC 9213, and two older ones. */
    private static final Pattern CDN_FIELD = Pattern.compile("(?i).+-cache-control|surrogate-control|edge-control");

    /** nginx's cache obeys this before Cache-Control. */
    private static final String ACCEL_EXPIRES = "x-accel-expires";

    /** One directive of a list. A quoted argument may hold commas. */
    private static final Pattern DIRECTIVE = Pattern.compile("(?:[^,\"]++|\"[^\"]*+\")++");

    /** What lets a shared cache store a response. {@code private} does so when it lists only some fields. */
    private static final Pattern SHARING = Pattern.compile("(?i)(public|s-maxage|private)\\s*(=.*)?");

    /** What a CDN's field says of storing. Its other directives, such as those that turn ESI on, must stay. */
    private static final Pattern CDN_STORING =
            Pattern.compile("(?i)(public|private|s-maxage|max-age|cache-maxage|!?no-store)\\s*([=;].*)?");

    private SharedCaches() {}

    /** Changes any response, since a cache may also store one that says nothing (RFC 9111 §4.2.2). */
    public static void forbid(HttpHeaders response) {
        replace(response, HttpHeaderNames.CACHE_CONTROL, SHARING, "private");
        response.remove(ACCEL_EXPIRES);
        for (String name : List.copyOf(response.names())) {
            if (CDN_FIELD.matcher(name).matches()) {
                replace(response, name, CDN_STORING, "no-store");
            }
        }
    }

    /** Makes the field one line, which has the new directive and then those old ones that do not match. */
    private static void replace(HttpHeaders response, CharSequence name, Pattern dropped, String directive) {
        Stream<String> kept = response.getAll(name).stream()
                .flatMap(line -> DIRECTIVE.matcher(line).results())
                .map(MatchResult::group)
                .map(String::trim)
                .filter(old -> !old.isEmpty() && !dropped.matcher(old).matches());
        response.set(name, Stream.concat(Stream.of(directive), kept).collect(Collectors.joining(", ")));
    }
}
