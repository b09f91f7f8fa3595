package dev.tailcut.config;

import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads addresses and URLs. Names are left unresolved, so that a file can be checked away from where it will run. */
public final class Endpoints {
    private static final String HOST = "(?:\\[(?<ipv6>[0-9a-fA-F:.]+)]|(?<name>[\\w.-]*))";
    private static final Pattern HOST_PORT = Pattern.compile(HOST + ":(?<port>\\d{1,5})");
    private static final Pattern URL =
            Pattern.compile("(?i)(?:http://)?" + HOST + "(?::(?<port>\\d{1,5}))?(?<target>/[!-~]*)?");

    /** A server, and the path and query to ask it for. */
    public record Url(InetSocketAddress server, String target) {}

    private Endpoints() {}

    /** {@code :8080} is every interface, and port 0 is any free port. */
    public static InetSocketAddress listenAddress(Setting setting) {
        String what = "HOST:PORT, such as 127.0.0.1:8080";
        Matcher parts = HOST_PORT.matcher(setting.text(what));
        if (!parts.matches() || port(parts) > 65_535) {
            throw setting.expected(what);
        }
        return InetSocketAddress.createUnresolved(host(parts).isEmpty() ? "0.0.0.0" : host(parts), port(parts));
    }

    public static Url url(Setting setting) {
        String what = "a URL such as http://127.0.0.1:8081";
        String text = setting.text(what);
        if (text.regionMatches(true, 0, "https:", 0, 6)) {
            throw setting.error("TLS is not supported; use an http:// URL");
        }
        Matcher parts = URL.matcher(text);
        if (!parts.matches()
                || host(parts).isEmpty()
                || port(parts) < 1
                || port(parts) > 65_535
                || (parts.group("port") == null && !text.contains("://"))) {
            throw setting.expected(what);
        }
        String target = parts.group("target");
        return new Url(InetSocketAddress.createUnresolved(host(parts), port(parts)), target == null ? "/" : target);
    }

    static InetSocketAddress backend(Setting setting) {
        Url url = url(setting);
        if (!url.target().equals("/")) {
            throw setting.error("a backend takes no path, since targets pass unchanged; use http://HOST:PORT");
        }
        return url.server();
    }

    private static String host(Matcher parts) {
        return parts.group("ipv6") != null ? parts.group("ipv6") : parts.group("name");
    }

    private static int port(Matcher parts) {
        return parts.group("port") == null ? 80 : Integer.parseInt(parts.group("port"));
    }
}
