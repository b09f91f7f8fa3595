package dev.tailcut.live.config;

import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.net.ClientTls;
import dev.tailcut.live.net.Pem;
import dev.tailcut.live.net.ServerTls;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** Reads the keys that name certificates, and loads what they name. */
final class TlsKeys {
    private TlsKeys() {}

    static @Nullable ServerTls listener(Setting root, ConfigFiles sources) {
        List<Setting> chains = Key.TLS_CERT.all(root);
        List<Setting> keys = Key.TLS_KEY.all(root);
        if (chains.isEmpty()) {
            Key.TLS_KEY.in(root).or(() -> Key.TLS_LISTEN.in(root)).ifPresent(given -> {
                throw given.error("it needs a certificate; add tls-cert");
            });
            return null;
        }
        if (!keys.isEmpty() && keys.size() != chains.size()) {
            throw root.get(Key.TLS_KEY.word()).error("expected " + chains.size() + " keys, one for each certificate");
        }
        var identities = new ArrayList<ServerTls.Identity>();
        for (int i = 0; i < chains.size(); i++) {
            List<X509Certificate> chain = certificates(chains.get(i), sources);
            Setting key = (keys.isEmpty() ? chains : keys).get(i);
            try {
                identities.add(ServerTls.Identity.of(chain, Pem.keyOf(chain.get(0), textOf(key, sources))));
            } catch (GeneralSecurityException | SSLException e) {
                throw key.error(
                        key.path() + ": " + e.getMessage() + (keys.isEmpty() ? "; name the key with tls-key" : ""));
            }
        }
        return new ServerTls(identities);
    }

    static ClientTls backends(Setting pool, ConfigFiles sources) {
        try {
            return new ClientTls(
                    Key.BACKEND_CA
                            .in(pool)
                            .map(file -> certificates(file, sources))
                            .orElse(List.of()),
                    !Key.BACKEND_INSECURE.isOn(pool),
                    Key.BACKEND_SERVER_NAME
                            .in(pool)
                            .map(name -> name.matching("[\\w.-]+", "a host name"))
                            .orElse(null));
        } catch (SSLException e) {
            throw pool.error("cannot set up TLS to the backends: " + e.getMessage());
        }
    }

    private static List<X509Certificate> certificates(Setting file, ConfigFiles sources) {
        try {
            return Pem.certificates(textOf(file, sources));
        } catch (GeneralSecurityException e) {
            throw file.error(file.path() + ": " + e.getMessage());
        }
    }

    private static String textOf(Setting file, ConfigFiles sources) {
        Path path = file.path();
        try {
            return sources.text(path);
        } catch (ConfigException e) {
            throw file.error(String.valueOf(e.getMessage()));
        }
    }
}
