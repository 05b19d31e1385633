#!/bin/sh
# Downloads the recordings of Tausiesakul and Asavaskulkiet's paper into data/real, or into $1.
#   chb18_18.edf  CHB-MIT Scalp EEG Database (Shoeb 2009; PhysioNet, doi:10.13026/C2K01R), ODC-By 1.0
#   wind speed    Y. Ding, doi:10.5281/zenodo.5516539, CC BY 4.0
# EEG_BASE and WIND_BASE choose a mirror. The script is tested against a local server only, not
# against PhysioNet or Zenodo.
set -eu

folder=${1:-"$(dirname "$0")/real"}
eeg_base=${EEG_BASE:-https://physionet.org/files/chbmit/1.0.0/chb18}
wind_base=${WIND_BASE:-https://zenodo.org/records/5516539/files}

fetch() {
    target=$folder/$2
    if [ ! -s "$target" ]; then
        if ! curl --fail --location --show-error --progress-bar --output "$target.partial" "$1"; then
            rm -f "$target.partial"
            echo "error: cannot download $1; fetch it by hand and save it as $target" >&2
            exit 1
        fi
        mv "$target.partial" "$target"
    fi
    echo "$target"
}

mkdir -p "$folder"
fetch "$eeg_base/chb18_18.edf" chb18_18.edf
fetch "$wind_base/Wind%20Time%20Series%20Dataset(hourly).csv" wind_hourly.csv
fetch "$wind_base/Wind%20Time%20Series%20Dataset(10min).csv" wind_10min.csv
