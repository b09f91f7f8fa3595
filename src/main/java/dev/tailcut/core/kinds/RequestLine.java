package dev.tailcut.core.kinds;

import java.util.List;
import java.util.Set;

/**
 * What a request's kind is told from.
 *
 * @param host the Host field, which may have a port, or be empty
 * @param target the path with its query
 * @param operation the name of the GraphQL operation or JSON-RPC method that it runs, fit to be in a kind's name; or
 *     empty
 */
public record RequestLine(String method, String host, String target, String operation) {
    /** The methods that change nothing (RFC 9110 §9.2.1, RFC 10008), and so may be copied unless a route says not. */
    public static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS", "QUERY");

    /** Paths with more segments than this are taken to have this many, so that a crawler's make few kinds. */
    static final int MAX_DEPTH = 8;

    /** What tells kinds apart comes early in a target. A sample keeps this much, so that samples take little memory. */
    private static final int KEPT_CHARS = 256;

    public RequestLine(String method, String host, String target) {
        this(method, host, target, "");
    }

    public RequestLine running(String name) {
        return new RequestLine(method, host, target, name);
    }

    public RequestLine shortened() {
        // Thousands of samples have the same few hosts.
        return new RequestLine(shortened(method), shortened(host).intern(), shortened(target), operation);
    }

    int pathEnd() {
        int query = target.indexOf('?');
        return query < 0 ? target.length() : query;
    }

    /** The number of the path's segments, or 0 if the target is not a path. */
    int depth() {
        int depth = 0;
        int end = target.startsWith("/") ? pathEnd() : 0;
        for (int slash = 0; slash >= 0 && slash < end && depth < MAX_DEPTH; slash = target.indexOf('/', slash + 1)) {
            depth++;
        }
        return depth;
    }

    /** The path's segments. The last of {@link #MAX_DEPTH} holds all the rest. */
    List<String> segments() {
        return List.of(target.substring(1, pathEnd()).split("/", MAX_DEPTH));
    }

    private static String shortened(String text) {
        return text.length() > KEPT_CHARS ? text.substring(0, KEPT_CHARS) : text;
    }
}
