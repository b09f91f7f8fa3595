package dev.tailcut.routing;

import org.jspecify.annotations.Nullable;

/**
 * A request's target, in the two parts that HTTP/2 keeps apart.
 *
 * @param authority null unless the target is an absolute URL
 * @param path the path, with its query
 */
public record Target(@Nullable String authority, String path) {
    public static Target of(String target) {
        int scheme = target.startsWith("/") ? -1 : target.indexOf("://");
        if (scheme < 0) {
            return new Target(null, target);
        }
        int end = scheme + 3;
        while (end < target.length() && "/?#".indexOf(target.charAt(end)) < 0) {
            end++;
        }
        String authority = target.substring(scheme + 3, end);
        return new Target(
                authority.substring(authority.lastIndexOf('@') + 1),
                (target.startsWith("/", end) ? "" : "/") + target.substring(end));
    }
}
