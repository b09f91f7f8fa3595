package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.head;
import static dev.tailcut.live.proxy.Wire.request;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests that are tied to one backend, by a sticky cookie or by a connection that has signed in. */
class AffinityTest extends ProxyHarness {
    private static final Plan TWO_COPIES = Plan.of(Policy.NO_CANCEL, 2);

    private RawBackend first;
    private RawBackend second;

    @BeforeEach
    void twoBackends() throws IOException {
        first = backend();
        second = backend();
    }

    @Test
    void theCookieNamesTheWinnerAndItsRequestsWaitForThatBackendAlone() throws IOException {
        keys = "sticky-cookie: site";
        slots = 1;
        start(TWO_COPIES, first, second);
        Wire client = client().send(get("/", "Cookie: offsite=1; site=forged"));
        Wire loser = first.acceptRequest();
        Wire winner = second.acceptRequest().send(response(200, ""));
        String set = client.read().field("Set-Cookie");
        loser.send(response(200, ""));
        assertThat(set).matches("site=[0-9a-f]{24}; Path=/; HttpOnly");
        assertThat(outcomes(0)).hasSize(2);
        String cookie = "Cookie: a=1; " + set.split(";")[0] + "; b=2";

        client.send(get("/1", cookie) + get("/2", cookie));
        for (String target : List.of("/1", "/2")) {
            assertThat(winner.read().target()).isEqualTo(target);
            winner.send(response(200, ""));
            assertThat(client.read().field("Set-Cookie")).isNull();
        }
        client.send(get("/3", cookie));
        winner.read();
        Wire waiting = client().send(get("/4", cookie));
        until(() -> pool.occupancy().queued() == 1);
        assertThat(pool.occupancy().busySlots()).isOne();
        winner.send(response(200, "", "Connection: close"));
        second.acceptRequest().send(response(200, "waited"));

        assertThat(waiting.read().body()).isEqualTo("waited");
        assertThat(outcomes(1)).hasSize(1);
        assertThat(timings.get(1).replicable()).isFalse();
    }

    @Test
    void theCookieOutlastsARestartAndMovesOnlyWhenItsBackendIsOut() throws IOException {
        keys = "routes: [{path: /app, sticky-cookie: site}, {path: /app/static, sticky-cookie: none}]";
        start(ONE_COPY, first, second);
        String ofAnotherPool = "0123456789abcdef01234567";
        String cookie = cookieFrom(first, get("/app", "Cookie: site=" + ofAnotherPool));
        assertThat(cookie).endsWith("." + ofAnotherPool);
        assertThat(cookieFrom(second, get("/app/static/a.css"))).isNull();
        proxy.close();
        start(ONE_COPY, second, first);

        assertThat(cookieFrom(first, request("POST", "/app", "Cookie: " + cookie)))
                .isNull();
        first.close();

        assertThat(cookieFrom(second, request("POST", "/app", "Cookie: " + cookie)))
                .isNotNull()
                .isNotEqualTo(cookie);
    }

    @Test
    void anUpgradeIsGivenTheCookieToo() throws IOException {
        keys = "sticky-cookie: site; trusted-proxies: 127.0.0.1";
        start(ONE_COPY, first, second);
        String upgrade = "Connection: Upgrade\r\nUpgrade: websocket";
        Wire client = client().send(get("/", upgrade, "X-Forwarded-Proto: https"));
        first.acceptRequest().send(head("HTTP/1.1 101 Switching Protocols", upgrade));

        assertThat(client.readHead().field("Set-Cookie")).startsWith("site=").endsWith("; Secure");
    }

    @ParameterizedTest
    @ValueSource(strings = {"NTLM", "negotiate"})
    void aConnectionThatSignsInBelongsToItsClientAndEndsWithIt(String scheme) throws IOException {
        start(TWO_COPIES, first, second);
        Wire user = client().send(get("/", "Authorization: " + scheme + " one"));
        Wire own = first.acceptRequest().send(response(401, "", "WWW-Authenticate: " + scheme + " two"));
        assertThat(user.read().status()).isEqualTo(401);
        user.send(get("/", "Authorization: " + scheme + " three"));
        assertThat(own.read().field("Authorization")).endsWith("three");
        own.send(response(200, "private"));
        assertThat(user.read().body()).isEqualTo("private");

        // Clients take the event loops in turn, so one of these shares the user's.
        for (int i = 0; i < Runtime.getRuntime().availableProcessors(); i++) {
            Wire other = client().send(get("/"));
            first.acceptRequest().send(response(401, "", "Connection: close"));
            second.acceptRequest().send(response(401, "", "Connection: close"));
            assertThat(other.read().status()).isEqualTo(401);
        }
        assertStillInStep(user, own);
        assertStillInStep(user, own);
        user.close();

        assertThat(own.closedByPeer()).isTrue();
        assertThat(second.hasNewConnection()).isFalse();
    }

    @Test
    void anHttp2ClientKeepsItsSignedInConnectionFromStreamToStream() throws IOException {
        start(TWO_COPIES, first, second);
        Frames user = Frames.client(client()).request(1, true, "GET", "/", "authorization: Negotiate one");
        Wire own = first.acceptRequest().send(response(200, ""));
        user.readMessage();

        user.request(3, true, "GET", "/next");
        assertThat(own.read().target()).isEqualTo("/next");
        own.send(response(200, ""));
        user.readMessage();
        user.wire.close();

        assertThat(own.closedByPeer()).isTrue();
        assertThat(second.hasNewConnection()).isFalse();
    }

    /** Sends a request that must reach the given backend, and returns the cookie that its response sets, or null. */
    private String cookieFrom(RawBackend backend, String request) throws IOException {
        Wire client = client().send(request);
        backend.acceptRequest().send(response(200, "", "Connection: close"));
        String set = client.read().field("Set-Cookie");
        return set == null ? null : set.split(";")[0];
    }
}
