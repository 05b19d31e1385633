//! Sets `cfg(real_data)` when `SIGMEND_DATA` names the folder of real recordings, so that the tests
//! which need them show as ignored, not as passed, when it does not.

fn main() {
    println!("cargo::rerun-if-env-changed=SIGMEND_DATA");
    println!("cargo::rustc-check-cfg=cfg(real_data)");
    if std::env::var_os("SIGMEND_DATA").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=real_data");
    }
}
