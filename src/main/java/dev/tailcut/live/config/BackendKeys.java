package dev.tailcut.live.config;

import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.proxy.backend.Discovery;
import dev.tailcut.live.proxy.backend.Origin;
import dev.tailcut.live.proxy.backend.Role;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;

/** Reads {@code backends}, each of which is a URL or a mapping. */
final class BackendKeys {
    /** Enough for a canary of a hundredth of a percent. */
    private static final int MAX_WEIGHT = 10_000;

    private BackendKeys() {}

    static List<Origin> read(Setting pool, List<InetSocketAddress> ownAddresses) {
        Setting given = Key.BACKENDS
                .in(pool)
                .orElseThrow(
                        () -> pool.error("no backend is given; add --backend URL, or a 'backends' list to the file"));
        var backends = new LinkedHashMap<SocketAddress, Origin>();
        var names = new HashSet<String>();
        for (Setting item : given.items("a list of URLs")) {
            Origin backend = item.isMapping() ? longForm(item) : Endpoints.backend(item);
            SocketAddress address = backend.socket() != null
                    ? UnixDomainSocketAddress.of(backend.socket())
                    : InetSocketAddress.createUnresolved(backend.host(), backend.port());
            if (ownAddresses.contains(address)) {
                throw item.error("this is tailcut's own address, so requests would loop; name a backend");
            }
            if (backends.put(address, backend) != null) {
                throw item.error("this backend is listed twice; list it once, and give it a weight for more work");
            }
            if (backend.role().name() != null && !names.add(backend.role().name())) {
                throw item.error("an earlier backend has the same name; give each its own");
            }
        }
        if (backends.size() > Discovery.MAX_BACKENDS) {
            throw given.error("a pool takes at most " + Discovery.MAX_BACKENDS + " backends");
        }
        return List.copyOf(backends.values());
    }

    private static Origin longForm(Setting item) {
        item.allowing(List.of("url", "name", "weight", "backup", "drain"));
        int weight =
                item.find("weight").map(given -> given.integer(0, MAX_WEIGHT)).orElse(1);
        var role = new Role(
                item.find("name")
                        .map(name -> name.matching(
                                "(?!b\\d+$)[\\w.:-]{1,64}",
                                "a name of letters, digits, dots and dashes, other than b1, b2 and so on"))
                        .orElse(null),
                Math.max(1, weight),
                item.find("backup").filter(Setting::bool).isPresent(),
                item.find("drain").filter(Setting::bool).isPresent() || weight == 0);
        return Endpoints.backend(item.get("url")).with(role);
    }
}
