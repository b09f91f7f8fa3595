package dev.tailcut.live.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.net.Subnet;
import dev.tailcut.live.proxy.backend.Origin;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads addresses and URLs. Names are left unresolved, so that a file can be checked away from where it will run. */
public final class Endpoints {
    private static final String HOST = "(?:\\[(?<ipv6>[0-9a-fA-F:.]+)]|(?<name>[\\w.-]*))";
    private static final Pattern HOST_PORT = Pattern.compile(HOST + ":(?<port>\\d{1,5})");
    private static final Pattern URL =
            Pattern.compile("(?i)(?:http(?<tls>s)?://)?" + HOST + "(?::(?<port>\\d{1,5}))?(?<target>/[!-~]*)?");

    /** Also in the forms of nginx, {@code http://unix:PATH:}, and of HAProxy, {@code unix@PATH}. */
    private static final Pattern UNIX_SOCKET = Pattern.compile("(?i)(?:http://)?unix[:@](?://)?(?<path>.+?)(?::/?)?");

    /** The longest path that a Unix socket's address holds on Linux, with every transport. */
    private static final int MAX_SOCKET_PATH_BYTES = 106;

    /** A server, and the path and query to ask it for. */
    public record Url(InetSocketAddress server, String target, boolean tls) {}

    private Endpoints() {}

    /** Reads an address to listen on. {@code :8080} means every interface, and port 0 means any free port. */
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

        Matcher parts = URL.matcher(text);
        if (!parts.matches()
                || host(parts).isEmpty()
                || port(parts) < 1
                || port(parts) > 65_535
                || (parts.group("port") == null && !text.contains("://"))) {
            throw setting.expected(what);
        }
        String target = parts.group("target");
        boolean tls = parts.group("tls") != null;
        int port = tls && parts.group("port") == null ? 443 : port(parts);
        return new Url(InetSocketAddress.createUnresolved(host(parts), port), target == null ? "/" : target, tls);
    }

    static Origin backend(Setting setting) {
        String text = setting.text("a URL such as http://127.0.0.1:8081");
        if (text.contains(",")) {
            throw setting.error("give one backend at a time: repeat the flag, as in --backend http://a:8000"
                    + " --backend http://b:8000, or in a file write a list");
        }
        Matcher unix = UNIX_SOCKET.matcher(text);
        if (unix.matches() && !URL.matcher(text).matches()) {
            return Origin.onSocket(socketPath(setting, unix.group("path")));
        }
        Url url = url(setting);
        if (!url.target().equals("/")) {
            throw setting.error("a backend takes no path, since targets pass unchanged; use http://HOST:PORT");
        }
        return new Origin(url.server().getHostString(), url.server().getPort(), url.tls());
    }

    static Subnet subnet(Setting setting) {
        String what = "an IP address, or a range such as 10.0.0.0/8";
        return Subnet.parse(setting.text(what)).orElseThrow(() -> setting.expected(what));
    }

    private static Path socketPath(Setting setting, String text) {
        Path path = setting.pathOf(text).toAbsolutePath();
        if (path.toString().getBytes(UTF_8).length > MAX_SOCKET_PATH_BYTES) {
            throw setting.error("a Unix socket's whole path may be at most " + MAX_SOCKET_PATH_BYTES + " bytes long");
        }
        return path;
    }

    private static String host(Matcher parts) {
        return parts.group("ipv6") != null ? parts.group("ipv6") : parts.group("name");
    }

    private static int port(Matcher parts) {
        return parts.group("port") == null ? 80 : Integer.parseInt(parts.group("port"));
    }
}
