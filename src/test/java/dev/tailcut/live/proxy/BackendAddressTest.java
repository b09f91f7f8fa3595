package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Discovery;
import dev.tailcut.live.proxy.backend.Origin;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Backends on Unix sockets, and names with addresses of both families. */
class BackendAddressTest extends ProxyHarness {
    @TempDir
    Path directory;

    @ParameterizedTest
    @EnumSource
    void aUnixSocketServesRequestsAndTunnelsOnOneConnection(Transport transport) throws IOException {
        startWithOneBackendOn(transport);
        ServerSocketChannel server = unixBackend(50);
        Wire client = client().send(get("/"));
        Wire upstream = closing(new Wire(server.accept()));
        upstream.read();
        upstream.send(response(200, "unix"));

        assertThat(client.read().body()).isEqualTo("unix");
        assertStillInStep(client, upstream);

        client.send(get("/", "Connection: Upgrade", "Upgrade: websocket"));
        upstream.read();
        upstream.send(head("HTTP/1.1 101 Switching", "Connection: Upgrade", "Upgrade: websocket"));
        client.readHead();
        client.send("up").halfClose();

        assertThat(upstream.readToEnd()).isEqualTo("up");
        upstream.send("down").close();
        assertThat(client.readToEnd()).isEqualTo("down");
    }

    @ParameterizedTest
    @EnumSource
    void aCopyOnAUnixSocketCanBeCutOff(Transport transport) throws IOException {
        timeout = Duration.ofMillis(100);
        startWithOneBackendOn(transport);
        ServerSocketChannel server = unixBackend(50);

        assertThat(client().send(get("/")).read().status()).isEqualTo(504);
        assertThat(closing(new Wire(server.accept())).readToEnd()).startsWith("GET / ");
    }

    @ParameterizedTest
    @EnumSource
    void aUnixSocketWithAFullBacklogIsWaitedForAndAMissingOneIsDown(Transport transport) throws IOException {
        startWithOneBackendOn(transport);
        ServerSocketChannel server = unixBackend(1);
        List<Wire> clients = List.of(client(), client(), client(), client());
        for (Wire client : clients) {
            client.send(get("/"));
        }
        until(() -> pool.occupancy().busySlots() == 4 && pool.connections() >= 2);
        for (int i = 0; i < clients.size(); i++) {
            Wire upstream = closing(new Wire(server.accept()));
            upstream.read();
            upstream.send(response(200, "", "Connection: close"));
        }
        for (Wire client : clients) {
            assertThat(client.read().status()).isEqualTo(200);
        }
        assertThat(pool.backends().get(0).downReason()).isNull();

        Files.delete(directory.resolve("app.sock"));
        assertThat(client().send(get("/")).read().status()).isEqualTo(502);
        assertThat(pool.backends().get(0).downReason()).isEqualTo(Backend.DownReason.REFUSING);
    }

    @ParameterizedTest
    @ValueSource(strings = {"unix:/a.sock", "unix:///a.sock", "unix@/a.sock", "http://unix:/a.sock:", "unix:a.sock"})
    void aUnixSocketIsWrittenAsOtherServersHaveIt(String text) {
        var read = ServeConfig.read(YamlFile.parse("/tailcut.yaml", "backends: ['" + text + "', 'unix:80']"));

        assertThat(read.pools().get(0).backends())
                .extracting(Origin::url)
                .containsExactly("unix:/a.sock", "http://unix:80");
    }

    @ParameterizedTest
    @CsvSource({"127.0.0.1, ::1", "::1, 127.0.0.1"})
    void aNameWorksOnWhicheverFamilyItsServerListens(String first, String second) throws IOException {
        startWithOneBackend();
        RawBackend other = backendOn(second, 0);
        int port = other.address().getPort();
        follow(port, first, second);

        assertServedBy(other);
        other.close();
        assertServedBy(backendOn(first, port));
        assertThat(pool.backends()).hasSize(1);
    }

    @Test
    void aServerThatIsDownIsNotHiddenByAnotherServersOtherAddress() throws IOException {
        startWithOneBackend();
        RawBackend twin = backendOn("::1", 0);
        RawBackend alive = backendOn("127.0.0.1", twin.address().getPort());
        follow(twin.address().getPort(), "127.0.0.1", "127.0.0.2", "::1");

        assertServedBy(alive);
        assertServedBy(alive);

        assertThat(pool.backends()).extracting(Backend::downReason).containsExactly(null, Backend.DownReason.REFUSING);
        assertThat(twin.hasNewConnection()).isFalse();
    }

    private ServerSocketChannel unixBackend(int backlog) throws IOException {
        Path path = directory.resolve("app.sock");
        var server = closing(ServerSocketChannel.open(StandardProtocolFamily.UNIX));
        server.bind(UnixDomainSocketAddress.of(path), backlog);
        closing(new Discovery("test", pool::setBackends, Addresses::resolveAll))
                .follow(List.of(Origin.onSocket(path)), Duration.ofHours(1));
        return server;
    }

    private RawBackend backendOn(String host, int port) throws IOException {
        try {
            return closing(new RawBackend(new ServerSocket(port, 50, InetAddress.getByName(host))));
        } catch (SocketException e) {
            return abort("this system cannot listen on " + host + ": " + e.getMessage());
        }
    }

    private void follow(int port, String... found) {
        pool.setBackends(Map.of());
        List<InetAddress> addresses = Stream.of(found)
                .map(NetUtil::createInetAddressFromIpAddressString)
                .toList();
        closing(new Discovery("test", pool::setBackends, host -> addresses))
                .follow(List.of(new Origin("app.test", port, false)), Duration.ofHours(1));
    }

    private void assertServedBy(RawBackend backend) throws IOException {
        Wire client = client().send(get("/"));
        backend.acceptRequest().send(response(200, "served", "Connection: close"));
        assertThat(client.read().body()).isEqualTo("served");
    }
}
