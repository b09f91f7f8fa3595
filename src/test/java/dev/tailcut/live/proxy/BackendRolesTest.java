package dev.tailcut.live.proxy;

import static dev.tailcut.live.proxy.Wire.get;
import static dev.tailcut.live.proxy.Wire.response;
import static org.assertj.core.api.Assertions.assertThat;

import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.proxy.backend.Origin;
import dev.tailcut.live.proxy.backend.Role;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Backups, draining backends and keys, over sockets. */
class BackendRolesTest extends ProxyHarness {
    private static final Role BACKUP = new Role(null, 1, true, false);
    private static final Role DRAINING = new Role(null, 1, false, true);

    private final List<RawBackend> backends = new ArrayList<>();

    @Test
    void aBackupGetsNothingUntilNoOtherIsUpAndThenLosesNoRequest() throws IOException {
        begin(Plan.of(Policy.NO_CANCEL, 2), Role.PLAIN, BACKUP);
        Wire client = client().send(get("/"));
        backends.get(0).acceptRequest().send(response(200, "main", "Connection: close"));
        assertThat(client.read().body()).isEqualTo("main");
        assertThat(outcomes(0)).hasSize(1);

        backends.get(0).close();
        client.send(Wire.request("POST", "/", "Content-Length: 0"));

        backends.get(1).acceptRequest().send(response(200, "backup"));
        assertThat(client.read().body()).isEqualTo("backup");
    }

    @Test
    void aDrainingBackendKeepsItsStickyClientsAndWhatIsOpen() throws IOException {
        keys = "sticky-cookie: S";
        begin(ONE_COPY, Role.PLAIN, Role.PLAIN);
        Wire sticky = client().send(get("/"));
        Wire upstream = backends.get(0).acceptRequest();

        setRoles(DRAINING, Role.PLAIN);

        assertThat(pool.openAt(pool.backends().get(0))).isEqualTo(1);
        upstream.send(response(200, "first"));
        String cookie = sticky.read().field("Set-Cookie").split(";")[0];
        for (int i = 0; i < 2; i++) {
            Wire other = client().send(get("/"));
            backends.get(1).acceptRequest().send(response(200, "other", "Connection: close"));
            assertThat(other.read().body()).isEqualTo("other");
        }
        setRoles(DRAINING, DRAINING);
        assertThat(client().send(get("/")).read().status()).isEqualTo(503);
        sticky.send(get("/again", "Cookie: " + cookie));
        assertThat(upstream.read().target()).isEqualTo("/again");
        upstream.send(response(200, "again"));
        assertThat(sticky.read().body()).isEqualTo("again");
    }

    @ParameterizedTest
    @CsvSource({
        "url, /p?k=%s, X: %2$s",
        "path, /%s?n=%s, X: 1",
        "host, /%2$s, Host: %1$s.test:%2$s",
        "header:X-Tenant, /%2$s, x-tenant: %1$s",
        "cookie:id, /, Cookie: xid=%2$s; id=%1$s",
        "query:id, /?xid=%2$s&id=%1$s, X: 1"
    })
    void aKeyKeepsToOneBackendAndKeysAreSpread(String part, String target, String field) throws IOException {
        keys = "placement: hash; hash-key: " + part;
        var addresses = new ArrayList<InetSocketAddress>();
        for (int status : new int[] {200, 201, 202}) {
            addresses.add(closing(new ScriptedBackend(path -> status)).address());
        }
        start(ONE_COPY, addresses);
        pool.steer(ONE_COPY.withPlacement(Placement.HASH, false), Hedging.OFF);
        Wire client = client();

        var homes = new HashMap<Integer, Integer>();
        for (int i = 0; i < 150; i++) {
            String key = "k" + i % 50;
            String own = field.formatted(key, i);
            String first = "GET " + target.formatted(key, i) + " HTTP/1.1";
            client.send(part.equals("host") ? Wire.head(first, own) : Wire.head(first, "Host: a.test", own));
            int status = client.read().status();
            assertThat(homes.computeIfAbsent(i % 50, unknown -> status)).isEqualTo(status);
        }

        assertThat(homes).containsValues(200, 201, 202);
    }

    private void begin(Plan plan, Role... roles) throws IOException {
        for (int i = 0; i < roles.length; i++) {
            backends.add(backend());
        }
        start(plan, backends.toArray(RawBackend[]::new));
        setRoles(roles);
    }

    private void setRoles(Role... roles) {
        var origins = new LinkedHashMap<BackendAddress, Origin>();
        pool.backends().forEach(one -> origins.put(one.address(), one.origin().with(roles[one.number()])));
        pool.setBackends(origins);
    }
}
